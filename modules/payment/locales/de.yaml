payment:
  payWith: Bezahlen mit
  demo:
    notice: Dieser Zahlungsanbieter dient nur der Vorführung. Es wird kein Geld abgebucht und keine Karte abgefragt.
    accepted: Testkarte, die angenommen wird
    declined: Testkarte, die abgelehnt wird

# Schemas and errors have their English text in the code, so that text is the key.
The payment was declined, and nothing was charged. Try another way to pay.: Die Zahlung wurde abgelehnt, und es wurde nichts abgebucht. Versuchen Sie eine andere Zahlungsart.
