import { aixCore } from './aix';
import { itaniumCore } from './itanium';
import { netbsdCore } from './netbsd';
import { scoCore } from './sco';

export const MADE_UP: Readonly<Partial<Record<string, () => Uint8Array<ArrayBuffer>>>> = {
  'netbsd.core': netbsdCore,
  'sco.core': scoCore,
  'core.8412.17093005': aixCore,
  'itanium.core': itaniumCore,
};
