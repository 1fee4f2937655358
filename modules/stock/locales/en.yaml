stock:
  notEnough: We do not have enough of “{name}” in stock, and nothing was charged. Please change your cart.
