import type { ReactElement } from 'react';
import { inRadix } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useAnswer, useCore, useRadix, useStyle } from '../../store/hooks';
import type { RegisterRow } from '../../worker/queries/frames/registers-and-stack';
import { Choice } from '../shared/controls';
import { Holds } from '../shared/Holds';
import { inFile, Link } from '../shared/Link';
import { Empty, Pane } from '../shared/Pane';
import { Pointer, Steps } from '../shared/Steps';
import { LANE_FORMATS, vectorText } from './lanes';
import './registers.css';

function isVector({ size, float }: RegisterRow): boolean {
  return size >= 16 && !float;
}

interface RegisterProps {
  readonly register: RegisterRow;
  readonly lanes: string;
  /** Its part in the fault, if it had one. */
  readonly blame?: string;
}

function Register({ register, lanes, blame }: RegisterProps): ReactElement {
  const { littleEndian } = useCore().info;
  const radix = useRadix();
  const { name, value, size, offset, meaning, float, steps, holds } = register;
  return (
    <tr className={`row register-row${blame ? ' blamed' : ''}`}>
      <th scope="row" className="mono dim">
        {offset === undefined ? (
          name
        ) : (
          <Link to={inFile(offset)} length={size} title="Show where it is saved in the file">
            {name}
          </Link>
        )}
      </th>
      {isVector(register) ? (
        <td className={`mono vector${value === 0n ? ' dim' : ''}`}>
          <Holds names={holds} />
          {vectorText(value, size, lanes, littleEndian)}
        </td>
      ) : (
        <>
          <td className="mono right">
            <Pointer text={inRadix(value, radix)} steps={steps} />
          </td>
          <td className={float ? 'mono clip' : 'dim clip'} title={float?.text ?? meaning}>
            <Holds names={holds} />
            {blame && <span className="is-fault">{blame}</span>}
            {float?.text ?? meaning ?? <Steps steps={steps} />}
          </td>
        </>
      )}
    </tr>
  );
}

export function RegistersPane(): ReactElement {
  const { threads, diagnosis } = useCore().info;
  const thread = useStore((state) => state.thread);
  const lanes = useStore((state) => state.lanes);
  const chosenGroup = useStore((state) => state.registerGroup);
  const frame = useStore((state) => state.frame);
  const answer = useAnswer('registers', thread, frame, useStyle());
  const { rows: registers, depth, isRecovered } = answer?.value ?? {};
  const { suspects } = diagnosis;
  const blamed = suspects && suspects.thread === answer?.args[0] && suspects.depth === depth ? suspects.registers : [];
  const blameOf = (register: RegisterRow): string | undefined =>
    blamed.find(({ name }) => name === register.name)?.role;
  const groups = [...new Set(registers?.map(({ group }) => group))];
  const group = groups.find((each) => each === chosenGroup) ?? groups[0];
  const [first, ...rest] = registers?.filter((register) => register.group === group) ?? [];
  // Straight beneath pc, they are seen without scrolling.
  const shown = first ? [first, ...rest.filter(blameOf), ...rest.filter((register) => !blameOf(register))] : [];
  const { setPanes } = store();

  const tools = threads.length > 0 && (
    <>
      {isRecovered && (
        <span
          className="dim clip"
          title="As recovered by unwinding. Registers that a called function may change, and those that no unwind table gives back, are left out"
        >
          in frame {frame}
        </span>
      )}
      <span className="push" />
      {shown.some(isVector) && (
        <Choice
          label="Lanes"
          value={lanes}
          choices={Object.keys(LANE_FORMATS)}
          onChange={(format) => setPanes({ lanes: format })}
        />
      )}
      {group && (
        <Choice
          label="Register group"
          value={group}
          choices={groups}
          onChange={(registerGroup) => setPanes({ registerGroup })}
        />
      )}
    </>
  );
  return (
    <Pane name="Registers" tools={tools}>
      {registers?.length === 0 ? (
        <Empty>
          {threads.length === 0
            ? 'This core describes no thread, so there are no registers to show.'
            : "This thread's registers could not be decoded. Their bytes are under its entry in the section chain."}
        </Empty>
      ) : (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls.
        <div className="registers" tabIndex={0}>
          <table aria-label={`${group ?? 'Saved'} registers`}>
            <tbody>
              {shown.map((register) => (
                <Register key={register.name} register={register} lanes={lanes} blame={blameOf(register)} />
              ))}
            </tbody>
          </table>
        </div>
      )}
    </Pane>
  );
}
