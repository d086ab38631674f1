! librelam for modern Fortran. Each function has the name and the arguments of its C form, and gives the status.
module relam
  use, intrinsic :: iso_c_binding
  implicit none
  ! gfortran 12 mistypes these two when they reach a program through another module.
  private :: c_loc, c_f_pointer

  include 'declarations.inc'

  interface
    type(c_ptr) function relam_new() bind(c)
      import
    end function

    subroutine relam_free(am) bind(c)
      import
      type(c_ptr), value :: am
    end subroutine

    integer(c_int32_t) function relam_end(am) bind(c)
      import
      type(c_ptr), value :: am
    end function

    integer(c_int32_t) function relam_last_size(am) bind(c)
      import
      type(c_ptr), value :: am
    end function

    integer(c_int32_t) function relam_last_index(am) bind(c)
      import
      type(c_ptr), value :: am
    end function

    type(c_ptr) function relam_report(am) bind(c)
      import
      type(c_ptr), value :: am
    end function
  end interface

contains

  include 'routines.inc'

  integer(c_int32_t) function relam_init(am, path)
    type(c_ptr), intent(in) :: am
    character(*), intent(in) :: path
    interface
      integer(c_int32_t) function c_init(am, path) bind(c, name='relam_init')
        import
        type(c_ptr), value :: am
        character(kind=c_char), intent(in) :: path(*)
      end function
    end interface
    relam_init = c_init(am, trim(path) // c_null_char)
  end function

  integer(c_int32_t) function relam_begin(am, path, cache_bytes, flags, timeout_milliseconds)
    type(c_ptr), intent(in) :: am
    character(*), intent(in) :: path
    integer(c_int32_t), intent(in), optional :: cache_bytes, flags, timeout_milliseconds
    interface
      integer(c_int32_t) function c_begin(am, path, cache_bytes, flags, timeout_milliseconds) &
          bind(c, name='relam_begin')
        import
        type(c_ptr), value :: am
        character(kind=c_char), intent(in) :: path(*)
        integer(c_int32_t), value :: cache_bytes, flags, timeout_milliseconds
      end function
    end interface
    relam_begin = c_begin(am, trim(path) // c_null_char, or_zero(cache_bytes), or_zero(flags), &
                          or_zero(timeout_milliseconds))
  contains
    integer(c_int32_t) function or_zero(option)
      integer(c_int32_t), intent(in), optional :: option
      or_zero = 0
      if (present(option)) or_zero = option
    end function
  end function

  integer(c_int32_t) function relam_backup(am, path)
    type(c_ptr), intent(in) :: am
    character(*), intent(in) :: path
    interface
      integer(c_int32_t) function c_backup(am, path) bind(c, name='relam_backup')
        import
        type(c_ptr), value :: am
        character(kind=c_char), intent(in) :: path(*)
      end function
    end interface
    relam_backup = c_backup(am, trim(path) // c_null_char)
  end function

  function relam_last_message(am) result(message)
    type(c_ptr), intent(in) :: am
    character(:), allocatable :: message
    character(kind=c_char), pointer :: letters(:)
    interface
      type(c_ptr) function c_last_message(am) bind(c, name='relam_last_message')
        import
        type(c_ptr), value :: am
      end function
      integer(c_size_t) function c_strlen(text) bind(c, name='strlen')
        import
        type(c_ptr), value :: text
      end function
    end interface
    call c_f_pointer(c_last_message(am), letters, [c_strlen(c_last_message(am))])
    allocate (character(size(letters)) :: message)
    message = transfer(letters, message)
  end function

  ! One domain for relam_create, which takes several in one array: [relam_domain(...), relam_domain(...)].
  function relam_domain(name, type, key, offset, length, nullable) result(bytes)
    character(*), intent(in) :: name
    integer(c_int32_t), intent(in) :: type, key, offset, length
    logical, intent(in), optional :: nullable
    integer(c_int8_t), allocatable :: bytes(:)
    type(relam_domain_tuple) :: domain
    integer :: name_end
    domain = relam_domain_tuple(type=type, key=key, offset=offset, length=length, &
                                name_offset=RELAM_DOMAIN_TUPLE_LENGTH, name_length=len_trim(name))
    if (present(nullable)) domain%nullable = merge(1_c_int8_t, 0_c_int8_t, nullable)
    name_end = domain%name_offset + domain%name_length
    allocate (bytes(name_end + modulo(-name_end, RELAM_TUPLE_LAYOUT_BATCH_ALIGNMENT)), source=0_c_int8_t)
    bytes(:domain%name_offset) = transfer(domain, bytes)
    bytes(domain%name_offset + 1:name_end) = transfer(trim(name), bytes)
  end function
end module
