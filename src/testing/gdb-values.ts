/** Holds every scalar that GDB can show, in every frame, against ours. */
import { Refusal } from '../bytes/refusal';
import { openLocalCore } from '../node/local-core';
import { backtrace } from '../unwind/backtrace';
import { childrenOf } from '../values/describe';
import { evaluate } from '../values/expressions';
import { frameScope } from '../values/scope';
import { valueOfVariable, variablesIn } from '../values/variables';
import { viewOf } from '../values/view-of';
import { gdbJson } from './gdb';

const [MAX_FRAMES, MAX_DEPTH, MAX_ELEMENTS] = [200, 4, 8];

const POINTEE_DEPTH = 2;

export const LIST_VALUES = `
import re
def length(array):
    text = array.format_string(raw=True, max_elements=1)
    if text.startswith('0x'): return 0
    array.fetch_lazy()
    return array.type.sizeof // max(1, array[0].type.sizeof)
def leaves(path, get, depth, out):
    try:
        value = get()
        kind = value.type.strip_typedefs()
        if kind.code in (gdb.TYPE_CODE_REF, gdb.TYPE_CODE_RVALUE_REF):
            target = value.referenced_value()
            if str(target.dynamic_type.unqualified()) == str(target.type.unqualified()): leaves(path, lambda: target, depth, out)
        elif kind.code in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION) and depth < ${MAX_DEPTH}:
            for field in kind.fields():
                if not hasattr(field, 'bitpos') or field.artificial: continue
                name = '' if field.is_base_class or not field.name else '.' + field.name
                leaves(path + name, lambda: value[field], depth + 1, out)
        elif kind.code == gdb.TYPE_CODE_ARRAY and depth < ${MAX_DEPTH}:
            for index in range(min(length(value), ${MAX_ELEMENTS})):
                leaves('%s[%d]' % (path, index), lambda: value[index], depth + 1, out)
        elif value.is_optimized_out: out.append([path, 'absent'])
        elif any(word in value.format_string(raw=True, max_elements=1) for word in ('<synthetic', '<unavailable')): pass
        elif kind.code == gdb.TYPE_CODE_FLT: out.append([path, 'float %d %s' % (kind.sizeof, value.format_string(raw=True))])
        elif kind.code == gdb.TYPE_CODE_PTR: out.append([path, hex(int(value))])
        elif kind.code in (gdb.TYPE_CODE_INT, gdb.TYPE_CODE_CHAR, gdb.TYPE_CODE_BOOL, gdb.TYPE_CODE_ENUM) and kind.sizeof:
            if kind.sizeof <= 8: out.append([path, str(int(value))])
            else: out.append([path, 'wide ' + value.format_string(raw=True, format='x')])
        if kind.code == gdb.TYPE_CODE_PTR and depth == 0 and kind.target().strip_typedefs().code != gdb.TYPE_CODE_VOID:
            leaves(path + '*', value.dereference, ${POINTEE_DEPTH}, out)
    except (gdb.error, gdb.MemoryError, TypeError, OverflowError): pass
files = set()
def file_variables(frame, hidden):
    out, file = [], frame.function() and frame.function().symtab
    if not file or file.filename in files: return out
    files.add(file.filename)
    for symbol in [*frame.block().static_block, *frame.block().global_block]:
        if symbol.is_variable and symbol.name not in hidden and re.fullmatch(r'(?!__GI_)[\\w:]+', symbol.name):
            leaves('::' + symbol.name, lambda: symbol.value(frame), 0, out)
    return out
def variables(frame):
    out, seen = [], set()
    # An array's length is read in the selected frame.
    frame.select()
    try: block = frame.block()
    except RuntimeError: return out
    while block:
        for symbol in block:
            if (symbol.is_argument or symbol.is_variable) and symbol.name not in seen and symbol.addr_class != gdb.SYMBOL_LOC_UNRESOLVED:
                seen.add(symbol.name)
                leaves(symbol.name, lambda: symbol.value(frame), 0, out)
        block = None if block.function else block.superblock
    return out + file_variables(frame, seen)
def frames(frame):
    for _ in range(${MAX_FRAMES}):
        if not frame: return
        yield dict(pc=hex(frame.pc()), name=frame.name(), isTailCall=frame.type() == gdb.TAILCALL_FRAME, values=variables(frame))
        frame = frame.older()
def threads():
    for thread in gdb.selected_inferior().threads():
        thread.switch()
        yield thread.ptid[1], list(frames(gdb.newest_frame()))
answer = dict(threads())`;

function leavesOf(path, value, depth, out) {
  const view = viewOf(value, true);
  const own = view.scalar ?? (view.children ? undefined : view.text);
  if (own !== undefined && !out.has(path)) out.set(path, own);
  if (depth === 0 && view.target) leavesOf(`${path}*`, view.target(), POINTEE_DEPTH, out);
  if (depth > MAX_DEPTH || view.scalar !== undefined) return;
  const count = view.length === undefined ? 1000 : MAX_ELEMENTS;
  const members = (view.actual ?? value).plain.members?.().length ?? count;
  for (const { name, value: child } of childrenOf(value, view, 0, members === 0 && !view.variant ? 0 : count)) {
    if (name.startsWith('static ')) break;
    const field = /^\d/.test(name) ? `.__${name}` : `.${name}`;
    const step = name.startsWith('[') ? name : name.startsWith('<') ? '' : field;
    leavesOf(`${path}${view.variant ? `.${view.variant}` : ''}${step}`, child, depth + 1, out);
  }
}

function isEqual(theirs, own) {
  const [kind, ...rest] = theirs.split(' ');
  if (kind === 'wide') return /^-?\d+$/.test(own) && BigInt.asUintN(128, BigInt(own)) === BigInt(rest[0]);
  if (kind !== 'float') return own === theirs;
  const [size, text] = rest;
  if (text === '<invalid') return own?.startsWith(text);
  if (/nan|inf/.test(text)) return own === text.replace(/-?nan.*/, 'nan');
  const rounded = size === '4' ? Math.fround : Number;
  return own !== undefined && !own.startsWith('<') && rounded(Number(own)) === rounded(Number(text));
}

/** Each scalar of a frame by its path, or why it has none. `paths` may name globals too. */
export function ownValues(scope, paths = []) {
  const [ours, seen] = [new Map(), new Set()];
  for (const variable of variablesIn(scope))
    if (!seen.has(variable.name) && seen.add(variable.name))
      leavesOf(variable.name, valueOfVariable(scope, variable), 0, ours);
  for (const name of new Set(paths.flatMap((path) => /^::[\w:]+/.exec(path) ?? [])))
    try {
      leavesOf(name, evaluate(name, scope), 0, ours);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  return ours;
}

/** Each thread's frames by its id. */
export const gdbValues = (crashed, sysroot) => gdbJson(crashed, LIST_VALUES, sysroot);

/** For each of GDB's frames, the index of the same one among ours. */
function* paired(theirs, frames, isLive) {
  // In a live process GDB does not enter an inlined call that it stopped at the start of.
  const innermost = (all) => all.filter(({ pc }) => BigInt(pc) === frames[0].pc).length;
  let index = isLive ? innermost(frames) - innermost(theirs) : 0;
  for (const frame of theirs) {
    // GDB finds no tail call that leads to a function with a cold part.
    while (frames[index]?.isTailCall && frames[index].pc !== BigInt(frame.pc)) index++;
    const isSame = frames[index]?.pc === BigInt(frame.pc) && frame.isTailCall === Boolean(frames[index].isTailCall);
    yield [frame, isSame ? index : undefined];
    if (isSame || !frame.isTailCall) index++;
  }
}

/** Why a value is missing, where that is said of what holds it. */
function causeOf(path, ours) {
  const shorter = path.replace(/(\*|\.\w+|\[\d+\])$/, '');
  return ours.get(path) ?? (shorter === path ? undefined : causeOf(shorter, ours));
}

/**
 * `differences` name each value, and each frame of GDB's that is not ours. `spoiled` are the values that LLVM places
 * in a register which a call has changed since: GDB shows what it holds now. `beyond` are those that only we show.
 */
export function valuesAgainstGdb(crashed, { sysroot, isLive, theirs = gdbValues(crashed, sysroot), ...options } = {}) {
  const core = openLocalCore(crashed.path, { exe: [crashed.program], sysroot, ...options });
  const result = { compared: 0, paths: new Set(), tailCalls: 0, spoiled: [], beyond: [], differences: [] };
  for (const thread of core.threads) {
    const { frames } = backtrace(core, thread);
    for (const [{ name, isTailCall, values }, index] of paired(theirs[thread.id], frames, isLive)) {
      if (index === undefined && (values.length > 0 || isTailCall)) result.differences.push(`${name}: another frame`);
      if (index === undefined) continue;
      result.tailCalls += Number(isTailCall);
      // Two bases can have members of one name.
      const listed = new Map(values.toReversed());
      const ours = ownValues(frameScope(core, thread, frames, index), [...listed.keys()]);
      for (const [path, value] of listed) {
        const [own, cause] = [ours.get(path), causeOf(path, ours)];
        const line = `#${index} ${name}: ${path} is ${value}, not ${own ?? `(${cause})`}`;
        if (value === 'absent') result.beyond.push(...(own === undefined || own.startsWith('<') ? [] : [line]));
        else if (cause?.includes('a call changed')) result.spoiled.push(line);
        else if (!isEqual(value, own)) result.differences.push(line);
        else {
          result.compared++;
          result.paths.add(`${name}: ${path}`);
        }
      }
    }
  }
  return result;
}
