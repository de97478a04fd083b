/** Every name that a format's manual page gives must be in the section tree, with its bytes and a meaning. */
import { expect, test } from 'vitest';
import { MADE_UP } from '../samples/made-up';
import { bytesOf, elfCore, oldAixCore } from '../testing/build';
import { allSections, open, sampleBytes } from '../testing/cores';

function withDescendants(fields) {
  return fields.flatMap((field) => [field, ...withDescendants(field.children ?? [])]);
}

const MANUALS = {
  'core(V) of the Sixth Edition': {
    bytes: () => sampleBytes('chain'),
    fields: 'fpsr fr0 fr1 fr2 fr3 fr4 fr5 r0 r1 r2 r3 r4 r5 sp pc ps',
    words: 'user',
  },
  'core(5) of NetBSD, for a.out': {
    bytes: MADE_UP['netbsd.core'],
    fields: `c_midmag c_hdrsize c_seghdrsize c_nseg c_name c_signo c_ucode c_cpusize c_tsize c_dsize c_ssize c_addr c_size
      CORE_GETMID CORE_GETMAGIC CORE_GETFLAG`,
    words: 'core coreseg COREMAGIC CORESEGMAGIC CORE_CPU CORE_DATA CORE_STACK',
  },
  'core(5) of NetBSD, for ELF': {
    bytes: () =>
      elfCore({
        machine: 62,
        notes: [
          ['NetBSD-CORE', 1, bytesOf(156, true)],
          ['NetBSD-CORE@1', 33, bytesOf(208, true)],
        ],
      }),
    fields: `cpi_version cpi_cpisize cpi_signo cpi_sigcode cpi_sigpend cpi_sigmask cpi_sigignore cpi_sigcatch cpi_pid cpi_ppid
      cpi_pgrp cpi_sid cpi_ruid cpi_euid cpi_svuid cpi_rgid cpi_egid cpi_svgid cpi_nlwps cpi_name`,
    words: 'netbsd_elfcore_procinfo PT_GETREGS reg',
  },
  'core(FP) of SCO': {
    bytes: MADE_UP['sco.core'],
    fields: `cs_stype cs_hsize cs_osize cs_x csx_preg csxp_rflg csxp_rtyp csx_magic cs_vaddr cs_vsize cs_sseek cs_hseek u_info u_user
      u_ldt u_data u_stack u_usize u_uaddr u_ar0 u_fps u_fper u_fpemul u_fpvalid u_weitek u_weitek_reg u_ssize u_dsize u_tsize
      u_comm u_ldtlimit u_sub u_sdata u_mag u_sigreturn u_signal uvstack uvtext size u_exdata.ux_datorg u_exdata.ux_mag`,
    words: `coresecthead coreoffsets user proc itimerval scoutsname shmid_ds CORES_MAGIC CORES_UAREA CORES_PREGION CORES_PROC
      CORES_ITIMER CORES_SCOUTSNAME CORES_OFFSETS COREMAGIC_NUMBER C_VERSION PT_STACK PT_DATA PT_SHMEM`,
  },
  'core of AIX': {
    bytes: oldAixCore,
    fields: `c_signo c_flag c_entries c_tab c_stack c_size c_mst c_u c_nmsts c_msts c_datasize c_data c_vmregions c_vmm FULL_CORE
      CORE_VERSION_1 MSTS_VALID CORE_BIGDATA UBLOCK_VALID USTACK_VALID LE_VALID CORE_TRUNC`,
    words: 'core_dump ld_info mstsave vm_info user',
  },
  'core of AIX on Itanium': {
    bytes: MADE_UP['itanium.core'],
    fields: `c_signo c_flag c_entries c_version c_fdsinfox c_loader c_lsize c_n_thr c_thr c_segs c_segregion c_stack c_stackorg
      c_size c_data c_dataorg c_datasize c_sdorg c_sdsize c_vmregions c_vmm c_flt c_u thrdentry64 __context procentry64 pi_flags2
      addr size coreld_info ldinfo_pathname FULL_CORE CORE_VERSION_1 MSTS_VALID CORE_BIGDATA UBLOCK_VALID USTACK_VALID LE_VALID
      CORE_TRUNC`,
    words: 'core_dumpxx thrdctx64 userx64 segregion vm_infox ldinfo_vaddr ldinfo_size core_offset ldinfo_flags',
  },
};

test.each(Object.entries(MANUALS))('%s', (_, { bytes, fields: names, words }) => {
  const core = open(bytes());
  const sections = allSections(core.sections);
  const fields = sections.flatMap((section) => withDescendants(section.fields?.() ?? []));
  for (const name of names.split(/\s+/)) {
    const field = fields.find((each) => each.name === name);
    expect(field, name).toBeDefined();
    expect(field.size, name).toBeGreaterThan(0);
    expect(field.offset + field.size, name).toBeLessThanOrEqual(core.source.size);
    expect(field.meaning || field.about || field.registerGroup || field.children, name).toBeTruthy();
  }
  const shown = [
    ...sections.flatMap(({ name, structure }) => [name, structure]),
    ...fields.flatMap(({ meaning, about }) => [meaning, about]),
  ];
  const vocabulary = new Set(shown.join(' ').split(/\W+/));
  expect(words.split(/\s+/).filter((word) => !vocabulary.has(word))).toEqual([]);
});
