/** DWARF 5, section 7.5, and GNU's extensions. */

// biome-ignore format: a table.
export const AT = {
  sibling: 0x01, location: 0x02, name: 0x03, byte_size: 0x0b, bit_offset: 0x0c, bit_size: 0x0d, stmt_list: 0x10,
  low_pc: 0x11, high_pc: 0x12, language: 0x13, discr: 0x15, discr_value: 0x16, import: 0x18, comp_dir: 0x1b,
  const_value: 0x1c, containing_type: 0x1d, lower_bound: 0x22, producer: 0x25, upper_bound: 0x2f,
  abstract_origin: 0x31, artificial: 0x34, count: 0x37, data_member_location: 0x38, decl_line: 0x3b, declaration: 0x3c, encoding: 0x3e, external: 0x3f,
  frame_base: 0x40, specification: 0x47, type: 0x49, entry_pc: 0x52, ranges: 0x55, call_file: 0x58, call_line: 0x59,
  signature: 0x69, data_bit_offset: 0x6b, enum_class: 0x6d, linkage_name: 0x6e, str_offsets_base: 0x72,
  addr_base: 0x73, rnglists_base: 0x74, call_all_calls: 0x7a, call_all_tail_calls: 0x7c, call_return_pc: 0x7d,
  call_value: 0x7e, call_origin: 0x7f, call_parameter: 0x80, call_tail_call: 0x82, call_target: 0x83,
  call_data_value: 0x86, alignment: 0x88, loclists_base: 0x8c, MIPS_linkage_name: 0x2007,
  GNU_call_site_value: 0x2111, GNU_call_site_data_value: 0x2112, GNU_call_site_target: 0x2113, GNU_tail_call: 0x2115,
  GNU_all_tail_call_sites: 0x2116, GNU_all_call_sites: 0x2117, GNU_addr_base: 0x2133,
  dwo_name: 0x76, GNU_dwo_name: 0x2130, GNU_dwo_id: 0x2131, GNU_ranges_base: 0x2132, GNU_vector: 0x2107,
} as const;

// biome-ignore format: a table.
export const TAG = {
  array_type: 0x01, class_type: 0x02, enumeration_type: 0x04, formal_parameter: 0x05, lexical_block: 0x0b,
  member: 0x0d, pointer_type: 0x0f, reference_type: 0x10, structure_type: 0x13, subroutine_type: 0x15, typedef: 0x16,
  union_type: 0x17, unspecified_parameters: 0x18, variant: 0x19, inheritance: 0x1c, inlined_subroutine: 0x1d,
  ptr_to_member_type: 0x1f, subrange_type: 0x21, base_type: 0x24, const_type: 0x26, enumerator: 0x28,
  subprogram: 0x2e, template_type_parameter: 0x2f, template_value_parameter: 0x30, variant_part: 0x33, variable: 0x34,
  volatile_type: 0x35, restrict_type: 0x37, namespace: 0x39, unspecified_type: 0x3b, imported_unit: 0x3d,
  rvalue_reference_type: 0x42, atomic_type: 0x47, call_site: 0x48, GNU_template_parameter_pack: 0x4107,
  GNU_formal_parameter_pack: 0x4108, GNU_call_site: 0x4109, partial_unit: 0x3c,
} as const;

/** The types that have entries of their own inside them. */
export const COMPOUND_TAGS = new Set<number>([
  TAG.class_type,
  TAG.enumeration_type,
  TAG.structure_type,
  TAG.union_type,
]);
export const NAMED_TYPE_TAGS = new Set<number>([...COMPOUND_TAGS, TAG.typedef, TAG.base_type]);
