! Adds the parts on standard input to a database, reopens it and lists them all.
!
! usage: echo '1 Nut 12.5' | ./parts parts.relam
program parts
  use, intrinsic :: iso_fortran_env, only: error_unit
  use relam
  implicit none

  type :: part_record
    sequence
    integer(c_int32_t) :: number
    character(12) :: name
    real(c_double) :: weight
  end type

  integer, parameter :: PART_BYTES = 24
  type(part_record) :: part
  type(c_ptr) :: am
  integer(c_int64_t) :: out(3), tid, code
  integer :: rid, input_status
  character(RELAM_LIMIT_PATH_BYTES) :: path
  character(32) :: weight

  call get_command_argument(1, path)
  am = relam_new()
  if (.not. c_associated(am)) error stop 'out of memory'

  call open_parts()
  write (error_unit, '(a)') 'Enter parts: number name weight'
  flush (error_unit)
  call check(relam_txbegin(am))
  do
    read (*, *, iostat=input_status) part
    if (input_status /= 0) exit
    call check(relam_insert(am, rid, part, PART_BYTES, out))
  end do
  call check(relam_txcommit(am))
  call check(relam_end(am))

  call open_parts()
  call check(relam_setscan(am, rid, RELAM_COMPARE_ALL, 0, 0, [0], 0, out))
  tid = out(1)
  code = out(3)
  do while (tid /= 0)
    call check(relam_getnext(am, rid, tid, code, part, PART_BYTES, out))
    write (weight, '(f32.2)') part%weight
    print '(i0, 2(1x, a))', part%number, trim(part%name), trim(adjustl(weight))
    tid = out(1)
    code = out(2)
  end do
  call check(relam_end(am))
  call relam_free(am)

contains

  subroutine open_parts()
    integer(c_int8_t), allocatable :: domains(:)
    integer :: status
    status = relam_init(am, path)
    if (mod(status, 1000) /= RELAM_ERROR_CODE_FILE_EXISTS) call check(status)
    call check(relam_begin(am, path))
    status = relam_findrid(am, 'parts', 5, out)
    if (mod(status, 1000) == RELAM_ERROR_CODE_NOT_FOUND) then
      allocate (domains, source=[ &
                relam_domain('number', RELAM_DOMAIN_TYPE_INTEGER, key=-1, offset=0, length=4), &
                relam_domain('name', RELAM_DOMAIN_TYPE_CHARS, key=0, offset=4, length=12), &
                relam_domain('weight', RELAM_DOMAIN_TYPE_REAL, key=0, offset=16, length=8)])
      status = relam_create(am, 'parts', 5, PART_BYTES, domains, size(domains), 3, 0_c_int64_t, &
                            RELAM_STRUCTURE_INDEXED, out)
    end if
    call check(status)
    rid = int(out(1))
  end subroutine

  subroutine check(status)
    integer, intent(in) :: status
    if (status == 0) return
    write (error_unit, '(a, i0, 2a)') 'status ', status, ': ', relam_last_message(am)
    call relam_free(am)
    stop 1, quiet=.true.
  end subroutine
end program
