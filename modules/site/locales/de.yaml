site:
  browse: Zum Katalog
  colophon: Ein Vorführshop, gebaut mit Belfry. Hier wird nichts wirklich verkauft.
  language: Deutsch
  errors:
    noPage: Unter dieser Adresse gibt es keine Seite.
    notFound: Seite nicht gefunden
    notFoundHeading: Da klingelt nichts
    forbidden: Ihr Konto hat keinen Zugriff auf diese Seite.
    server: Bei uns ist etwas schiefgegangen. Bitte versuchen Sie es gleich noch einmal.
    back: Zurück zum Shop
  nav:
    cart: Warenkorb
    label: Hauptmenü
    catalogue: Katalog
    admin: Verwaltung
    account: Konto
    logIn: Anmelden
    register: Registrieren
  home:
    modulesText: Dieser Shop ist die Referenzanwendung von Belfry. Jeder Teil ist ein Ordner in <code>modules/</code> und zum Kopieren gedacht.
    safeText: Die Bezahlung ist nur eine Vorführung, es fließt kein Geld. Den Katalog gibt es auch <a href="{href}">als JSON</a>.
    heading: Eine Glocke für jedes Ereignis
    intro: Handglocken, Türglocken und Schiffsglocken, von Hand gegossen und nach Gehör gestimmt. Hier bestellen, in der Gießerei abholen.
    modules: Aus Modulen gebaut
    events: Von Ereignissen gesteuert
    eventsText: Eine Bestellung ist ein Ereignis. Drei Listener reservieren die Ware, ziehen die Zahlung ein und senden die Bestätigung, in dieser Reihenfolge.
    safe: Gefahrlos ausprobieren

# Schemas and errors have their English text in the code, so that text is the key.
This is not an id.: Das ist keine gültige Kennung.
