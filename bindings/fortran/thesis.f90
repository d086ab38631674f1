! What the thesis's subroutines share. They have no argument for an instance, a file or the size of an array.
module relam_thesis
  use relam
  implicit none

  integer, parameter :: WORD_BYTES = 4, NAME_WORDS = 3, NAME_LETTERS = NAME_WORDS * WORD_BYTES
  integer, parameter :: NDOMSE = 12, NRINFE = 9

  ! The sizes of the caller's arrays: at first, those of the thesis's Figure 16.
  integer :: max_relations = 10, max_domains = 8, max_tuple_words = 64
  character(:), allocatable :: database_path
  ! The cause of the last call's failure, if it was found here and not in librelam.
  character(:), allocatable :: refusal

  type(c_ptr), private :: shared = c_null_ptr

contains

  ! The instance of the thesis's subroutines. A program may pass it to the functions of the module relam too.
  type(c_ptr) function relam_thesis_instance() result(am)
    if (.not. c_associated(shared)) shared = relam_new()
    if (.not. c_associated(shared)) error stop 'relam: there is no memory for an instance'
    if (allocated(refusal)) deallocate (refusal)
    am = shared
  end function

  integer function refuse(routine, error, cause) result(status)
    integer, intent(in) :: routine, error
    character(*), intent(in) :: cause
    refusal = cause
    status = routine * 1000 + error
  end function

  logical function is_too_small(status)
    integer, intent(in) :: status
    is_too_small = mod(status, 1000) == RELAM_ERROR_CODE_BUFFER_TOO_SMALL
  end function

  ! An array that comes in has no known size, so a routine is first given none of it, and then what it asks for.
  ! Returns whether to call it again with the new `bytes`.
  logical function asks_for_more(am, status, bytes)
    type(c_ptr), intent(in) :: am
    integer, intent(in) :: status
    integer, intent(inout) :: bytes
    integer :: needed
    needed = relam_last_size(am)
    asks_for_more = is_too_small(status) .and. needed > bytes .and. needed <= max_tuple_words * WORD_BYTES
    if (asks_for_more) bytes = needed
    if (is_too_small(status) .and. .not. asks_for_more) refusal = 'the tuple or value has more than MAXTL words'
  end function

  ! Zeroes what the last call left unused of a TUPLE(MAXTL).
  subroutine zero_rest(am, tuple)
    use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc
    type(c_ptr), intent(in) :: am
    real, intent(inout), target :: tuple(*)
    integer(c_int8_t), pointer :: bytes(:)
    call c_f_pointer(c_loc(tuple), bytes, [max_tuple_words * WORD_BYTES])
    bytes(relam_last_size(am) + 1:) = 0
  end subroutine

  integer function words_for(bytes)
    integer, intent(in) :: bytes
    words_for = (bytes + WORD_BYTES - 1) / WORD_BYTES
  end function

  function name_of(words) result(name)
    integer, intent(in) :: words(NAME_WORDS)
    character(NAME_LETTERS) :: name
    name = transfer(words, name)
  end function

  ! A name that does not fit ends in an asterisk, so that it is not taken for a shorter one.
  function words_of(letters) result(words)
    integer(c_int8_t), intent(in) :: letters(:)
    integer :: words(NAME_WORDS)
    character(size(letters)) :: whole
    character(NAME_LETTERS) :: name
    whole = transfer(letters, whole)
    name = whole
    if (len(whole) > NAME_LETTERS) name(NAME_LETTERS:) = '*'
    words = transfer(name, words)
  end function

  ! The offset in a batch of the tuple after the one whose last byte is `last`.
  integer function next_in_batch(last)
    integer, intent(in) :: last
    next_in_batch = last + modulo(-last, RELAM_TUPLE_LAYOUT_BATCH_ALIGNMENT)
  end function

  ! Gives all the domains of a relation, and their names.
  integer function read_domains(rid, domains, names) result(status)
    integer, intent(in) :: rid
    type(relam_domain_tuple), allocatable, intent(out) :: domains(:)
    integer, allocatable, intent(out) :: names(:, :)
    integer(c_int8_t), allocatable :: batch(:)
    integer(c_int64_t) :: out(3)
    integer :: did, start, last
    type(c_ptr) :: am
    am = relam_thesis_instance()
    allocate (batch(0))
    status = relam_rtrv_dom_info(am, rid, batch, 0, out)
    if (.not. is_too_small(status)) return
    deallocate (batch)
    allocate (batch(relam_last_size(am)))
    status = relam_rtrv_dom_info(am, rid, batch, size(batch), out)
    if (status /= 0) return
    allocate (domains(out(1)), names(NAME_WORDS, out(1)))
    start = 0
    do did = 1, size(domains)
      domains(did) = transfer(batch(start + 1:start + RELAM_DOMAIN_TUPLE_LENGTH), domains(did))
      last = start + domains(did)%name_offset + domains(did)%name_length
      names(:, did) = words_of(batch(start + domains(did)%name_offset + 1:last))
      start = next_in_batch(last)
    end do
  end function

  ! From DBNAME or else from the environment.
  function path_to_open() result(path)
    character(:), allocatable :: path
    integer :: length
    if (allocated(database_path)) then
      path = database_path
    else
      call get_environment_variable('RELAM_DATABASE', length=length)
      allocate (character(length) :: path)
      if (length > 0) call get_environment_variable('RELAM_DATABASE', path)
    end if
    if (path == '') refusal = 'no file is named: call DBNAME or set RELAM_DATABASE'
  end function
end module
