import { openLocalCore } from '../node/local-core';
import { reportOf } from './cores';

export const main = (body) => `int main(int argc, char **argv) { ${body} }`;

export const diagnosisOf = ({ path }, options) => reportOf(openLocalCore(path, options)).diagnosis;
