payment:
  payWith: Pay with
  demo:
    notice: This is a demonstration payment provider. No money is taken, and no card is asked for.
    accepted: Demo card that is accepted
    declined: Demo card that is declined
