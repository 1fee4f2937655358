import { AbstractActionController, injectable } from 'belfry';
import { Translator } from 'belfry/i18n';

const YEAR_SECONDS = 365 * 24 * 3600;
/** A browser reads `//host` and `/\host` as another site. */
const OWN_PATH = /^\/(?![/\\])\S*$/;

@injectable()
export class LanguageController extends AbstractActionController {
  constructor(private readonly translator: Translator) {
    super();
  }

  getResourceId(): string {
    return 'public';
  }

  /** The route's param has already chosen the locale of this request. The cookie keeps it for later ones. */
  chooseAction() {
    this.response.setCookie('locale', this.translator.locale, { maxAge: YEAR_SECONDS });
    const { back } = this.request.query;
    return typeof back === 'string' && OWN_PATH.test(back) ? this.redirectToUrl(back) : this.redirect('home');
  }
}
