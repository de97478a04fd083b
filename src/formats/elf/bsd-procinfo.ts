import { chars, i32, u32 } from '../../bytes/scalars';
import type { Process } from '../../model/core';

/** The members that NetBSD's and OpenBSD's procinfo share. */
export const procinfoHead = {
  cpi_version: u32.means('Version of this structure'),
  cpi_cpisize: u32.means('Size of this structure'),
};

export const procinfoIds = {
  cpi_pid: i32.means('Process id'),
  cpi_ppid: i32.means('Parent process'),
  cpi_pgrp: i32.means('Process group'),
  cpi_sid: i32.means('Session'),
  cpi_ruid: u32.means('Real user id'),
  cpi_euid: u32.means('Effective user id'),
  cpi_svuid: u32.means('Saved user id'),
  cpi_rgid: u32.means('Real group id'),
  cpi_egid: u32.means('Effective group id'),
  cpi_svgid: u32.means('Saved group id'),
};

export const procinfoName = chars(32).means("The program's name");

export function processFromProcinfo(
  info: Partial<Record<keyof typeof procinfoIds, number> & { cpi_name: string }>,
): Process {
  return {
    name: info.cpi_name,
    pid: info.cpi_pid,
    ppid: info.cpi_ppid,
    pgrp: info.cpi_pgrp,
    sid: info.cpi_sid,
    uid: info.cpi_ruid,
    euid: info.cpi_euid,
    gid: info.cpi_rgid,
    egid: info.cpi_egid,
  };
}
