!> A caller of the normscores module. It stops with a message at the first wrong result.
program modern
   use normscores, only: wp, ik, fault_none, fault_size_mismatch, fault_bad_option, fault_sample_too_small, &
                         nscor2, normal_scores, expected_values, variances, covariance, sum_of_squares, &
                         rank_scores, scores_blom, scores_rank, ties_max, covariance_at, shapiro_weights, &
                         linear_moments, linear_moments_at, linear_estimate, linear_estimate_at, shapiro_wilk, &
                         shapiro_francia, method_royston, unround, scores_hazen
   implicit none (type, external)
   real(wp), parameter :: pi = 4.0_wp*atan(1.0_wp), top_of_three = 1.5_wp/sqrt(pi)
   real(wp) :: three(3), v(2, 2), wide(4, 3), total, mean, estimates(4)
   integer :: status

   call nscor2(three, 3, 1, status)
   call expect("nscor2", fault_none, abs(three(1) - top_of_three) < 1.0e-4_wp)
   call normal_scores(three, status)
   call expect("normal_scores", fault_none, near(three, [-top_of_three, 0.0_wp, top_of_three]))
   call normal_scores(three, status, method=scores_blom)
   call expect("blom", fault_none, abs(three(3) - 0.8694_wp) < 1.0e-4_wp)
   call expected_values([2_ik, 1_ik, 1_ik], [2_ik, 3_ik, 1_ik], three, status)
   call expect("expected_values", fault_none, near(three, [1.0_wp/sqrt(pi), -top_of_three, 0.0_wp]))
   call variances([2_ik, 2_ik, 1_ik], [2_ik, 3_ik, 1_ik], three, status)
   call expect("variances", fault_none, near(three, [1.0_wp - 1.0_wp/pi, 1.0_wp - sqrt(3.0_wp)/pi, 1.0_wp]))
   call covariance(v, status)
   call expect("covariance", fault_none, near(v(:, 1), [1.0_wp - 1.0_wp/pi, 1.0_wp/pi]))
   call sum_of_squares(2_ik, total, status)
   call expect("sum_of_squares", fault_none, near([total], [2.0_wp/pi]))
   call rank_scores([5.0_wp, -1.0_wp, 2.0_wp], three, status)
   call expect("rank_scores", fault_none, near(three, [top_of_three, -top_of_three, 0.0_wp]))
   call rank_scores([5.0_wp, 5.0_wp, 2.0_wp], three, status, kind=scores_rank, ties=ties_max)
   call expect("ranks", fault_none, near(three, [3.0_wp, 3.0_wp, 1.0_wp]))
   call covariance_at([2_ik, 1_ik], 2_ik, v, status)
   call expect("covariance_at", fault_none, near(v(:, 1), [1.0_wp - 1.0_wp/pi, 1.0_wp/pi]))
   call shapiro_weights(three, status)
   call expect("shapiro_weights", fault_none, near(three, sqrt(0.5_wp)*[-1.0_wp, 0.0_wp, 1.0_wp]))
   call linear_moments([1.0_wp, 1.0_wp, 1.0_wp], mean, total, status)
   call expect("linear_moments", fault_none, near([mean, total], [0.0_wp, 3.0_wp]))
   call linear_moments_at([1.0_wp], [3_ik], 3_ik, mean, total, status)
   call expect("linear_moments_at", fault_none, near([mean], [top_of_three]))
   call linear_estimate([5.0_wp - top_of_three, 5.0_wp], 0_ik, 1_ik, estimates, v, status)
   call expect("linear_estimate", fault_none, near(estimates(:2), [5.0_wp, 1.0_wp]))
   call linear_estimate_at([0.0_wp, top_of_three], [2.0_wp, 2.5_wp], 3_ik, estimates, v, status)
   call expect("linear_estimate_at", fault_none, near(estimates(:2), [0.0_wp, 2.0_wp]))
   call shapiro_wilk([0.0_wp, 1.0_wp, 1.0_wp], mean, total, status, method=method_royston)
   call expect("shapiro_wilk", fault_none, near([mean, total], [0.75_wp, 0.0_wp]))
   call shapiro_francia([0.0_wp, 0.0_wp, 1.0_wp, 2.0_wp, 2.0_wp], mean, total, status, average_ties=.true.)
   call expect("shapiro_francia", fault_none, near([mean, total], [1.0_wp, 1.0_wp]))
   call normal_scores(three, status, method=scores_hazen)
   call expect("hazen", fault_none, near(erfc(three/sqrt(2.0_wp)), [5.0_wp, 3.0_wp, 1.0_wp]/3.0_wp))
   three = [-1.0_wp, 0.0_wp, 1.0_wp]
   call unround(three, 1.0_wp, status)
   call expect("unround", fault_none, near(three, -three(3:1:-1)) .and. three(3) > 0.5_wp .and. three(3) < 1.0_wp)

   wide = 7.0_wp
   call covariance_at([1_ik], 5_ik, wide, status)
   call expect("a submatrix of another size", fault_size_mismatch, all(wide > 6.0_wp))
   call linear_estimate(three, 0_ik, 0_ik, estimates, wide, status)
   call expect("weights of another shape", fault_size_mismatch, all(wide > 6.0_wp))
   call covariance(wide, status)
   call expect("a matrix that is not square", fault_size_mismatch, all(wide > 6.0_wp))
   call rank_scores(three, wide(:, 1), status)
   call expect("arrays of two sizes", fault_size_mismatch, all(wide > 6.0_wp))
   call expected_values([1_ik], [1_ik], wide(:, 1), status)
   call expect("too many results", fault_size_mismatch, all(wide > 6.0_wp))
   call normal_scores(wide(:, 1), status, method=scores_rank)
   call expect("a wrong method", fault_bad_option, all(wide > 6.0_wp))
   call normal_scores(wide(:0, 1), status)
   call expect("no scores", fault_sample_too_small, all(wide > 6.0_wp))
   print "(a)", "all correct"

contains

   logical function near(actual, expected)
      real(wp), intent(in) :: actual(:), expected(:)

      near = all(abs(actual - expected) < 1.0e-14_wp)
   end function near

   subroutine expect(what, expected_status, correct)
      character(len=*), intent(in) :: what
      integer, intent(in) :: expected_status
      logical, intent(in) :: correct

      if (status /= expected_status .or. .not. correct) error stop what
   end subroutine expect
end program modern
