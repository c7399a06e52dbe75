program example
   use normscores, only: wp, fault_none, normscores_sort, shapiro_wilk_simulated, linear_estimate, status_message
   implicit none (type, external)
   ! The 7 smallest of 10 values (Gupta 1952)
   real(wp) :: x(7) = [1.778_wp, 1.613_wp, 1.740_wp, 1.644_wp, 1.763_wp, 1.663_wp, 1.732_wp]
   real(wp) :: w, p, estimates(4)
   integer :: status

   call normscores_sort(x, status)
   if (status == fault_none) call shapiro_wilk_simulated(x, w, p, status, above=3, seed=1)
   if (status == fault_none) call linear_estimate(x, 0, 3, estimates, status)
   if (status /= fault_none) error stop status_message(status)
   print "(f4.2, f4.1, 2f6.3)", w, p, estimates(:2)  ! 0.93 0.6 1.746 0.091
end program example
