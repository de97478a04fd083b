export { firstOwnFrame, runtimeModuleName } from '../../runtimes/own-frames';
