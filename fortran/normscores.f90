!> Everything that a Fortran caller needs. The modules named here are not for direct use.
module normscores
   use normscores_kinds, only: wp, ik
   use normscores_faults, only: fault_none, fault_sample_too_small, fault_not_validated, fault_size_mismatch, &
                                fault_no_memory, fault_sample_too_large, fault_bad_rank, fault_bad_option, &
                                fault_not_finite, fault_not_sorted, fault_dependent_ranks, fault_constant
   use normscores_as66, only: alnorm
   use normscores_as111, only: ppnd
   use normscores_as128, only: covmat
   use normscores_as177, only: nscor1, init, alnfac, nscor2, correc
   use normscores_as200, only: sumsq
   use normscores_asr72, only: v11
   use normscores_matrix, only: covariance
   use normscores_moments, only: expected_values, variances
   use normscores_scores, only: normal_scores, scores_normal, scores_blom, scores_tukey, scores_van_der_waerden, &
                                scores_hazen
   use normscores_squares, only: sum_of_squares
   use normscores_submatrix, only: covariance_at
   use normscores_combinations, only: linear_moments, linear_moments_at
   use normscores_estimates, only: linear_estimate, linear_estimate_at
   use normscores_weights, only: shapiro_weights
   use normscores_options, only: method_exact, method_royston
   use normscores_rounding, only: unround
   use normscores_shapiro, only: shapiro_wilk, shapiro_francia
   use normscores_ranking, only: rank_scores
   use normscores_score_table, only: scores_rank, scores_savage
   use normscores_ties, only: ties_average, ties_min, ties_max, ties_ordinal, ties_random, ties_midrank
   implicit none (type, external)
   public
end module normscores
