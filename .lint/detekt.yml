# Deviations from detekt's default rules, each with its reason.
complexity:
  # A builder has one function a setting, and a client two a verb.
  TooManyFunctions:
    thresholdInFiles: 25
    thresholdInClasses: 40
    thresholdInInterfaces: 25
    thresholdInObjects: 25
  # Immutable values take all their parts through one internal constructor.
  LongParameterList:
    functionThreshold: 8
    constructorThreshold: 9
exceptions:
  # The engine turns any failure of user code into an error of its own.
  TooGenericExceptionCaught:
    active: false
style:
  # Status codes, bit masks and byte values read best as the RFCs write them.
  MagicNumber:
    active: false
  # A parser leaves as soon as its input is incomplete.
  ReturnCount:
    max: 4
    excludeGuardClauses: true
  # Each kind of malformed input has its own message.
  ThrowsCount:
    max: 4
  # A read loop both skips what it cannot use and stops at the end.
  LoopWithTooManyJumpStatements:
    maxJumpCount: 3
performance:
  # The copied arrays hold a handful of elements.
  SpreadOperator:
    active: false
