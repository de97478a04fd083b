import { expose } from 'comlink';
import { createApi } from './api';
import { openInput } from './sources';

expose(createApi(openInput));
