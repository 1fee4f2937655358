stock:
  notEnough: Von „{name}“ haben wir nicht genug auf Lager. Es wurde nichts abgebucht. Bitte ändern Sie Ihren Warenkorb.
