! The thesis's subroutines on tuples. A routine that fails leaves every argument but STATUS as it was.

subroutine insrt(rid, tuple, tid, status)
  use relam_thesis
  implicit none
  integer, intent(in) :: rid
  real, intent(in) :: tuple(*)
  integer(c_int64_t), intent(inout) :: tid
  integer, intent(out) :: status
  integer(c_int64_t) :: out(3)
  integer :: bytes
  type(c_ptr) :: am
  am = relam_thesis_instance()
  bytes = 0
  do
    status = relam_insert(am, rid, tuple(1), bytes, out)
    if (.not. asks_for_more(am, status, bytes)) exit
  end do
  if (status == 0) tid = out(1)
end subroutine

subroutine fndtid(rid, tuple, tid, status)
  use relam_thesis
  implicit none
  integer, intent(in) :: rid
  real, intent(in) :: tuple(*)
  integer(c_int64_t), intent(inout) :: tid
  integer, intent(out) :: status
  integer(c_int64_t) :: out(3)
  integer :: bytes
  type(c_ptr) :: am
  am = relam_thesis_instance()
  bytes = 0
  do
    status = relam_findtid(am, rid, tuple(1), bytes, out)
    if (.not. asks_for_more(am, status, bytes)) exit
  end do
  if (status == 0) tid = out(1)
end subroutine

subroutine replac(rid, tid, tuple, status)
  use relam_thesis
  implicit none
  integer, intent(in) :: rid
  integer(c_int64_t), intent(in) :: tid
  real, intent(in) :: tuple(*)
  integer, intent(out) :: status
  integer :: bytes
  type(c_ptr) :: am
  am = relam_thesis_instance()
  bytes = 0
  do
    status = relam_replace(am, rid, tid, tuple(1), bytes)
    if (.not. asks_for_more(am, status, bytes)) exit
  end do
end subroutine

subroutine delete(rid, tid, status)
  use relam_thesis
  implicit none
  integer, intent(in) :: rid
  integer(c_int64_t), intent(in) :: tid
  integer, intent(out) :: status
  status = relam_delete(relam_thesis_instance(), rid, tid)
end subroutine

subroutine get(rid, tid, tuple, status)
  use relam_thesis
  implicit none
  integer, intent(in) :: rid
  integer(c_int64_t), intent(in) :: tid
  real, intent(inout) :: tuple(*)
  integer, intent(out) :: status
  type(c_ptr) :: am
  am = relam_thesis_instance()
  status = relam_get(am, rid, tid, tuple(1), max_tuple_words * WORD_BYTES)
  if (status == 0) call zero_rest(am, tuple)
end subroutine

subroutine setscn(rid, type, did1, did2, val, frstid, lastid, tc, status)
  use relam_thesis
  implicit none
  integer, intent(in) :: rid, type, did1, did2
  real, intent(in) :: val(*)
  integer(c_int64_t), intent(inout) :: frstid, lastid, tc
  integer, intent(out) :: status
  integer(c_int64_t) :: out(3)
  integer :: bytes
  type(c_ptr) :: am
  am = relam_thesis_instance()
  bytes = 0
  do
    status = relam_setscan(am, rid, type, did1, did2, val(1), bytes, out)
    if (.not. asks_for_more(am, status, bytes)) exit
  end do
  if (status /= 0) return
  frstid = out(1)
  lastid = out(2)
  tc = out(3)
end subroutine

subroutine getnxt(rid, tid, tc, tuple, nxttid, nxttc, status)
  use relam_thesis
  implicit none
  integer, intent(in) :: rid
  integer(c_int64_t), intent(in) :: tid, tc
  real, intent(inout) :: tuple(*)
  integer(c_int64_t), intent(inout) :: nxttid, nxttc
  integer, intent(out) :: status
  integer(c_int64_t) :: out(3)
  type(c_ptr) :: am
  am = relam_thesis_instance()
  status = relam_getnext(am, rid, tid, tc, tuple(1), max_tuple_words * WORD_BYTES, out)
  if (status /= 0) return
  call zero_rest(am, tuple)
  nxttid = out(1)
  nxttc = out(2)
end subroutine
