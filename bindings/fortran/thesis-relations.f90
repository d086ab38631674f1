! The thesis's subroutines on relations. They count in words from 1, where the module counts in bytes from 0.

subroutine create(relnam, numdom, lth, dominf, maxtup, storst, rid, status)
  use relam_thesis
  implicit none
  integer, intent(in) :: relnam(NAME_WORDS), numdom, lth, dominf(NDOMSE, *), maxtup, storst
  integer, intent(inout) :: rid
  integer, intent(out) :: status
  integer(c_int8_t), allocatable :: domains(:)
  integer(c_int64_t) :: out(3)
  character(NAME_LETTERS) :: name
  integer :: did, start
  if (numdom > max_domains) then
    status = refuse(RELAM_ROUTINE_CREATE, RELAM_ERROR_CODE_TOO_MANY_DOMAINS, 'NUMDOM is greater than MAXDOM')
  else if (lth > max_tuple_words) then
    status = refuse(RELAM_ROUTINE_CREATE, RELAM_ERROR_CODE_TUPLE_LENGTH_TOO_GREAT, 'LTH is greater than MAXTL')
  else
    allocate (domains(0))
    do did = 1, numdom
      start = bytes_in(dominf(6, did)) - WORD_BYTES
      domains = [domains, relam_domain(name_of(dominf(2:4, did)), type=dominf(8, did), key=dominf(5, did), &
                                       offset=start, length=bytes_in(dominf(7, did)) - start)]
    end do
    name = name_of(relnam)
    status = relam_create(relam_thesis_instance(), name, len_trim(name), bytes_in(lth), domains, size(domains), &
                          numdom, int(maxtup, c_int64_t), storst, out)
    if (status == 0) rid = int(out(1))
  end if
contains
  ! A count that is out of range stays so, instead of wrapping around.
  integer function bytes_in(words)
    integer, intent(in) :: words
    bytes_in = min(max(words, -1), RELAM_LIMIT_TUPLE_LENGTH) * WORD_BYTES
  end function
end subroutine

subroutine dstroy(rid, status)
  use relam_thesis
  implicit none
  integer, intent(in) :: rid
  integer, intent(out) :: status
  status = relam_destroy(relam_thesis_instance(), rid)
end subroutine

subroutine fndrid(name, rid, status)
  use relam_thesis
  implicit none
  character(*), intent(in) :: name
  integer, intent(inout) :: rid
  integer, intent(out) :: status
  integer(c_int64_t) :: out(3)
  status = relam_findrid(relam_thesis_instance(), name, len_trim(name), out)
  if (status == 0) rid = int(out(1))
end subroutine

subroutine rtr(nrel, rids, index, status)
  use relam_thesis
  implicit none
  integer, intent(inout) :: nrel, rids(*), index(NAME_WORDS, *)
  integer, intent(out) :: status
  integer(c_int8_t), allocatable :: batch(:)
  integer(c_int64_t) :: out(3)
  type(relam_relation_tuple) :: relation
  integer :: position, start, last
  type(c_ptr) :: am
  am = relam_thesis_instance()
  allocate (batch(0))
  status = relam_rtrv_rel(am, batch, 0, out)
  if (is_too_small(status)) then
    deallocate (batch)
    allocate (batch(relam_last_size(am)))
    status = relam_rtrv_rel(am, batch, size(batch), out)
  end if
  if (status /= 0) return
  if (out(1) > max_relations) then
    status = refuse(RELAM_ROUTINE_RTRV_REL, RELAM_ERROR_CODE_BUFFER_TOO_SMALL, 'there are more than MAXREL relations')
    return
  end if
  nrel = int(out(1))
  start = 0
  do position = 1, nrel
    relation = transfer(batch(start + 1:start + RELAM_RELATION_TUPLE_LENGTH), relation)
    last = start + relation%name_offset + relation%name_length
    rids(position) = relation%rid
    index(:, position) = words_of(batch(start + relation%name_offset + 1:last))
    start = next_in_batch(last)
  end do
end subroutine

subroutine rtrin(rid, relin, status)
  use relam_thesis
  implicit none
  integer, intent(in) :: rid
  integer, intent(inout) :: relin(NRINFE)
  integer, intent(out) :: status
  integer(c_int8_t) :: tuple(RELAM_RELATION_TUPLE_LENGTH + RELAM_LIMIT_NAME_BYTES)
  integer(c_int64_t) :: out(3)
  type(relam_relation_tuple) :: relation
  type(relam_domain_tuple), allocatable :: domains(:)
  integer, allocatable :: names(:, :)
  status = relam_rtrv_rel_info(relam_thesis_instance(), rid, tuple, size(tuple), out)
  if (status == 0) status = read_domains(rid, domains, names)
  if (status /= 0) then
    status = RELAM_ROUTINE_RTRV_REL_INFO * 1000 + mod(status, 1000)
    return
  end if
  relation = transfer(tuple(:RELAM_RELATION_TUPLE_LENGTH), relation)
  relin = 0
  relin(1) = int(relation%anchor_page)
  relin(2) = relation%structure
  relin(4) = words_for(relation%tuple_length)
  relin(5) = relation%domain_count
  relin(6) = int(min(out(1), int(huge(0), c_int64_t)))
  relin(9) = words_for(sum(domains%length, mask=domains%key /= 0))
end subroutine

subroutine rtdom(rid, numdom, dominf, status)
  use relam_thesis
  implicit none
  integer, intent(in) :: rid
  integer, intent(inout) :: numdom, dominf(NDOMSE, *)
  integer, intent(out) :: status
  type(relam_domain_tuple), allocatable :: domains(:)
  integer, allocatable :: names(:, :)
  integer :: did
  status = read_domains(rid, domains, names)
  if (status /= 0) return
  if (size(domains) > max_domains) then
    status = refuse(RELAM_ROUTINE_RTRV_DOM_INFO, RELAM_ERROR_CODE_BUFFER_TOO_SMALL, &
                    'there are more than MAXDOM domains')
    return
  end if
  numdom = size(domains)
  do did = 1, numdom
    associate (domain => domains(did))
      dominf(:, did) = [rid, names(:, did), domain%key, 0, 0, domain%type, domain%did, &
                        domain%offset, domain%length, int(domain%nullable)]
      if (mod(domain%offset, WORD_BYTES) == 0 .and. mod(domain%length, WORD_BYTES) == 0) &
        dominf(6:7, did) = [domain%offset / WORD_BYTES + 1, (domain%offset + domain%length) / WORD_BYTES]
    end associate
  end do
end subroutine
