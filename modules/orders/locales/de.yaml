orders:
  total: Summe
  numbered: Bestellung {id}
  item: Artikel
  quantity: Menge
  amount: Betrag
  placedOn: Aufgegeben am {date}
  note: Ihre Nachricht
  all: Alle Ihre Bestellungen
  cart:
    each: je {price}
    quantityOf: Menge von {name}
    remove: '{name} entfernen'
    title: Ihr Warenkorb
    empty: Ihr Warenkorb ist leer
    emptyText: Noch ist keine einzige Glocke darin.
    update: Ändern
    keepShopping: Weiter einkaufen
    checkOut: Zur Kasse
    added: „{name}“ liegt in Ihrem Warenkorb.
    full: Ein Warenkorb fasst höchstens {max} verschiedene Produkte.
  checkout:
    place: Bestellen und {total} bezahlen
    title: Kasse
    order: Ihre Bestellung
    change: Warenkorb ändern
    payment: Bezahlung
    note: Nachricht an die Gießerei
    noteHint: 'Optional: wann Sie abholen oder was graviert werden soll.'
    thanks: Vielen Dank für Ihre Bestellung. Die Bestätigung ist unterwegs.
    changed: Ihr Warenkorb oder seine Preise haben sich geändert. Bitte prüfen Sie ihn noch einmal.
  history:
    empty: Noch keine.
    title: Ihre Bestellungen
    order: Bestellung
    date: Aufgegeben am

# Schemas and errors have their English text in the code, so that text is the key.
You have no such order.: Eine solche Bestellung haben Sie nicht.
Enter a whole number from 0 to 99.: Geben Sie eine ganze Zahl von 0 bis 99 ein.
Enter a whole number from 1 to 99.: Geben Sie eine ganze Zahl von 1 bis 99 ein.
Use at most 500 characters.: Verwenden Sie höchstens 500 Zeichen.
