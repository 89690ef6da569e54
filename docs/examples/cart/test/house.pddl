(define (problem house)
  (:domain cart)
  (:objects attic cellar hall kitchen study - place books china lamp tools wine - crate)
  (:init (cart-at hall) (free)
    (in books hall) (in china hall) (in lamp attic) (in tools study) (in wine kitchen))
  (:goal (and
    (in books study) (in china kitchen) (in lamp study) (in tools attic) (in wine cellar))))
