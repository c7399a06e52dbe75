!> C entries that return text; normscores.h documents them. The text is static, and is never written.
module normscores_c_text
   use, intrinsic :: iso_c_binding, only: c_int, c_char, c_ptr, c_loc, c_null_char
   use normscores_faults, only: fault_none
   use normscores_messages, only: messages, message_number, unknown_status
   use normscores_release, only: normscores_version
   implicit none (type, external)
   private
   public :: c_version, c_status_message

   integer, parameter :: width = len(messages) + 1
   integer :: i  ! only gives a type to the index of the constructor below
   character(kind=c_char, len=len(normscores_version) + 1), target :: version = normscores_version//c_null_char
   character(kind=c_char, len=width), target :: texts(fault_none:unknown_status) = &
      [character(len=width) :: (trim(messages(i))//c_null_char, i=fault_none, unknown_status)]

contains

   type(c_ptr) function c_version() bind(c, name="normscores_version")
      c_version = c_loc(version)
   end function c_version

   type(c_ptr) function c_status_message(status) bind(c, name="normscores_status_message")
      integer(c_int), value, intent(in) :: status

      c_status_message = c_loc(texts(message_number(status)))
   end function c_status_message
end module normscores_c_text
