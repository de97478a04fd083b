import { fileURLToPath } from 'node:url';
import { serversOf, withFetched } from '../node/debuginfod';
import { takeDecodersFromNode } from '../node/decoders';
import { type LocalInput, openLocalCase } from '../node/local-core';
import type { Input, OpenCore } from './api';
import { inMemory, openedCore } from './opened-core';

takeDecodersFromNode(fileURLToPath(new URL(/* @vite-ignore */ '../cli', import.meta.url)));

const localInput = async (input: Input, name: string): Promise<LocalInput> =>
  typeof input === 'string' ? input : inMemory(input, name);

export const openCore: OpenCore = async (input, { exe = [], debuginfod = [], ...options } = {}) => {
  const servers = serversOf([debuginfod].flat());
  const companions = await Promise.all([exe].flat().map((each, index) => localInput(each, `exe[${index}]`)));
  const local = openLocalCase(await localInput(input, 'core'), { ...options, exe: companions });
  try {
    const { core } = servers.length > 0 ? await withFetched(local, servers, { withSources: false }) : local.known;
    return openedCore(core, local.close);
  } catch (error) {
    local.close();
    throw error;
  }
};
