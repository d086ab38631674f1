! The thesis's subroutines on a database as a whole, and those that stand in for its COMMON block and its job control.

subroutine dbname(path)
  use relam_thesis
  implicit none
  character(*), intent(in) :: path
  database_path = trim(path)
end subroutine

subroutine setmax(maxrel, maxdom, maxtl)
  use relam_thesis
  implicit none
  integer, intent(in) :: maxrel, maxdom, maxtl
  max_relations = maxrel
  max_domains = maxdom
  max_tuple_words = min(max(maxtl, 0), RELAM_LIMIT_TUPLE_BYTES / WORD_BYTES)
end subroutine

subroutine errmsg(text)
  use relam_thesis
  implicit none
  character(*), intent(out) :: text
  if (allocated(refusal)) then
    text = refusal
  else
    text = relam_last_message(relam_thesis_instance())
  end if
end subroutine

subroutine init(status)
  use relam_thesis
  implicit none
  integer, intent(out) :: status
  type(c_ptr) :: am
  am = relam_thesis_instance()
  status = relam_init(am, path_to_open())
end subroutine

subroutine begin(status)
  use relam_thesis
  implicit none
  integer, intent(out) :: status
  type(c_ptr) :: am
  am = relam_thesis_instance()
  status = relam_begin(am, path_to_open())
end subroutine

subroutine endit(status)
  use relam_thesis
  implicit none
  integer, intent(out) :: status
  status = relam_end(relam_thesis_instance())
end subroutine

subroutine txbeg(status)
  use relam_thesis
  implicit none
  integer, intent(out) :: status
  status = relam_txbegin(relam_thesis_instance())
end subroutine

subroutine txcom(status)
  use relam_thesis
  implicit none
  integer, intent(out) :: status
  status = relam_txcommit(relam_thesis_instance())
end subroutine

subroutine txroll(status)
  use relam_thesis
  implicit none
  integer, intent(out) :: status
  status = relam_txrollback(relam_thesis_instance())
end subroutine
