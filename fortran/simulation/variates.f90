!> Random variates from a stream that the caller holds, so RANDOM_NUMBER is left alone.
!>
!> The bits are those of Blackman and Vigna's xoshiro256+, less the last two, so that no sum can overflow.
!> Exponential and normal variates come from Marsaglia and Tsang's (2000) ziggurat, and gamma variates from their
!> method of the same year.
module normscores_variates
   use normscores_kinds, only: wp, ik
   use normscores_shuffle, only: generator, seeded, next_word
   implicit none (type, external)
   private
   public :: start_stream, gamma_shape, draw_gammas

   integer, parameter :: layers = 256
   integer, parameter :: exponential = 1, normal = 2
   !> Where each law's tail begins, and the area of each of its layers.
   real(wp), parameter :: tail_starts(2) = [7.69711747013104972_wp, 3.6541528853610088_wp]
   real(wp), parameter :: areas(2) = [3.9496598225815571993e-3_wp, 4.92867323399e-3_wp]

   type, public :: stream
      private
      integer(ik) :: s(0:3)
      !> Layer k reaches to edges(k), and lies under the curve as far as edges(k + 1). Layer 0 holds the tail.
      real(wp) :: edges(0:layers, exponential:normal)
   end type stream

   !> What a gamma variate needs of its shape.
   type, public :: shape_constants
      private
      real(wp) :: d, c  !! 0 for an exponential variate
   end type shape_constants

contains

   !> Each pair of a seed and a key gives its own stream.
   pure subroutine start_stream(self, seed, key)
      type(stream), intent(out) :: self
      integer(ik), intent(in) :: seed, key
      type(generator) :: source
      real(wp) :: height
      integer(ik) :: word
      integer :: k, law

      source = seeded(seed)
      call next_long(source, word)
      source = seeded(ieor(word, key))
      do k = 0, 3
         call next_long(source, self%s(k))
      end do

      do law = exponential, normal
         height = density(law, tail_starts(law))
         self%edges(0, law) = areas(law)/height
         self%edges(1, law) = tail_starts(law)
         do k = 2, layers - 1
            height = height + areas(law)/self%edges(k - 1, law)
            self%edges(k, law) = merge(-log(height), sqrt(-2.0_wp*log(height)), law == exponential)
         end do
         self%edges(layers, law) = 0.0_wp
      end do
   end subroutine start_stream

   pure subroutine next_long(source, long)
      type(generator), intent(inout) :: source
      integer(ik), intent(out) :: long
      integer(ik) :: word

      call next_word(source, long)
      call next_word(source, word)
      long = ior(shiftl(long, 32), word)
   end subroutine next_long

   elemental type(shape_constants) function gamma_shape(shape) result(constants)
      integer(ik), intent(in) :: shape

      constants = shape_constants(0.0_wp, 0.0_wp)
      if (shape == 1) return
      constants%d = real(shape, wp) - 1.0_wp/3.0_wp
      constants%c = 1.0_wp/sqrt(9.0_wp*constants%d)
   end function gamma_shape

   pure subroutine draw_gammas(self, shapes, gammas)
      type(stream), intent(inout) :: self
      type(shape_constants), contiguous, intent(in) :: shapes(:)
      real(wp), intent(out) :: gammas(size(shapes))
      real(wp) :: x, u, v
      integer(ik) :: bits, k

      do k = 1, size(shapes, kind=ik)
         if (.not. shapes(k)%d > 0.0_wp) then
            call draw_magnitude(self, exponential, gammas(k), bits)
            cycle
         end if
         do
            call draw_magnitude(self, normal, x, bits)
            x = x*real(1 - iand(shiftr(bits, 7), 2_ik), wp)
            v = (1.0_wp + shapes(k)%c*x)**3
            if (v <= 0.0_wp) cycle
            call next_bits(self%s, bits)
            u = uniform(bits)
            if (u < 1.0_wp - 0.0331_wp*x**4) exit
            if (log(u) < 0.5_wp*x**2 + shapes(k)%d*((1.0_wp - v) + log(v))) exit
         end do
         gammas(k) = shapes(k)%d*v
      end do
   end subroutine draw_gammas

   !> An exponential variate, or the size of a normal one.
   pure subroutine draw_magnitude(self, law, x, bits)
      type(stream), intent(inout) :: self
      integer, intent(in) :: law
      real(wp), intent(out) :: x
      integer(ik), intent(out) :: bits  !! of which that worth 256 is unused
      integer(ik) :: layer

      call next_bits(self%s, bits)
      layer = iand(bits, layers - 1_ik)
      x = uniform(bits)*self%edges(layer, law)
      if (x >= self%edges(layer + 1, law)) call settle_rare(self, law, layer, x)
   end subroutine draw_magnitude

   !> For the one draw in 50 that falls in the tail, or where the curve crosses its layer.
   pure subroutine settle_rare(self, law, first_layer, x)
      type(stream), intent(inout) :: self
      integer, intent(in) :: law
      integer(ik), intent(in) :: first_layer
      real(wp), intent(inout) :: x
      real(wp) :: low
      integer(ik) :: layer, bits

      layer = first_layer
      do while (x >= self%edges(layer + 1, law))
         if (layer == 0) then
            call draw_tail(self%s, law, x)
            return
         end if
         call next_bits(self%s, bits)
         low = density(law, self%edges(layer, law))
         if (low + uniform(bits)*areas(law)/self%edges(layer, law) < density(law, x)) return
         call next_bits(self%s, bits)
         layer = iand(bits, layers - 1_ik)
         x = uniform(bits)*self%edges(layer, law)
      end do
   end subroutine settle_rare

   pure subroutine draw_tail(s, law, x)
      integer(ik), intent(inout) :: s(0:3)
      integer, intent(in) :: law
      real(wp), intent(out) :: x
      integer(ik) :: bits

      do
         call next_bits(s, bits)
         x = -log(uniform(bits))
         if (law == exponential) exit
         x = x/tail_starts(normal)
         call next_bits(s, bits)
         if (-2.0_wp*log(uniform(bits)) > x**2) exit
      end do
      x = x + tail_starts(law)
   end subroutine draw_tail

   pure real(wp) function density(law, x)
      integer, intent(in) :: law
      real(wp), intent(in) :: x

      density = exp(merge(-x, -0.5_wp*x**2, law == exponential))
   end function density

   !> From the leading 52 of 62 bits, and strictly between 0 and 1.
   pure real(wp) function uniform(bits)
      integer(ik), intent(in) :: bits

      uniform = (real(shiftr(bits, 10), wp) + 0.5_wp)*2.0_wp**(-52)
   end function uniform

   pure subroutine next_bits(s, bits)
      integer(ik), intent(inout) :: s(0:3)
      integer(ik), intent(out) :: bits
      integer(ik) :: carried

      bits = iand(shiftr(s(0), 2) + shiftr(s(3), 2), maskr(62, ik))
      carried = shiftl(s(1), 17)
      s(2) = ieor(s(2), s(0))
      s(3) = ieor(s(3), s(1))
      s(1) = ieor(s(1), s(2))
      s(0) = ieor(s(0), s(3))
      s(2) = ieor(s(2), carried)
      s(3) = ior(shiftl(s(3), 45), shiftr(s(3), 19))
   end subroutine next_bits
end module normscores_variates
