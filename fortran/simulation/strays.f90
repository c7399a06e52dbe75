!> How far simulated normal samples stray from their own lines: the source of the Q-Q plot's bands.
module normscores_strays
   use normscores_kinds, only: wp, ik
   use normscores_faults, only: fault_none, fault_no_memory
   use normscores_sampler, only: sampler, start_sampler, draw_sample
   use normscores_sums, only: dot
   implicit none (type, external)
   private
   public :: simulate_strays

contains

   !> The sizes of the residuals in units of the slope, each times its factor and plus its allowance.
   pure subroutine simulate_strays(n, ranks, scores, line, factors, allowances, seed, strays, status)
      integer(ik), intent(in) :: n, ranks(:), seed
      real(wp), contiguous, intent(in) :: scores(:)  !! measured from that at which the line has its height
      !> The weights of the height and of the slope, as two columns; all 0 for a line that is given.
      real(wp), contiguous, intent(in) :: line(:, :)
      real(wp), contiguous, intent(in) :: factors(:), allowances(:)
      !> A column for each sample: a row for each rank, or one row for the largest.
      real(wp), contiguous, intent(out) :: strays(:, :)
      integer, intent(out) :: status
      type(sampler) :: source
      real(wp), allocatable :: x(:)
      real(wp) :: height, slope, largest
      integer(ik) :: count, sample, k
      logical :: is_fitted

      count = size(ranks, kind=ik)
      allocate (x(count), stat=status)
      if (status == fault_none) call start_sampler(source, n, ranks, seed, status)
      if (status /= fault_none) then
         status = fault_no_memory
         return
      end if

      is_fitted = any(abs(line) > 0.0_wp)
      height = 0.0_wp
      slope = 1.0_wp
      do sample = 1, size(strays, 2, ik)
         call draw_sample(source, x)
         if (is_fitted) then
            height = dot(count, x, line(:, 1))
            slope = dot(count, x, line(:, 2))
         end if
         largest = 0.0_wp
         !$omp simd reduction(max:largest)
         do k = 1, count
            x(k) = abs((x(k) - height)*(1.0_wp/slope) - scores(k))*factors(k) + allowances(k)
            largest = max(largest, x(k))
         end do
         if (size(strays, 1, ik) == count) then
            strays(:, sample) = x
         else
            strays(1, sample) = largest
         end if
      end do
   end subroutine simulate_strays
end module normscores_strays
