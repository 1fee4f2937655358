import { AbstractActionController, AbstractRestfulController, defineConfig, route } from 'belfry';

class PageController extends AbstractActionController {
  constructor(readonly dependency: Date) {
    super();
  }
  indexAction() {}
  showAction() {}
  exportHTMLPageAction() {}
  top10ListAction = () => {};
  _hiddenAction() {}
}

class ApiController extends AbstractRestfulController {}

defineConfig({
  router: {
    routes: {
      a: route.get('/a', PageController, 'export-html-page'),
      b: route.form('/b', PageController, 'top10-list', { constraints: { id: '\\d+' } }),
      c: route.post('/c', 'named', 'anything'),
      d: route.group('/d', { e: route.resource('/e', PageController, { only: ['index', 'show'] }) }),
      f: route.rest('/f', ApiController),
      g: { route: 'GET /g', controller: 'page', action: 'show' },
      h: route.resource('/h', 'named'),
    },
  },
});

// @ts-expect-error The action is misspelt.
route.get('/', PageController, 'shwo');
// @ts-expect-error Routes spell an action with dashes.
route.get('/', PageController, 'exportHTMLPage');
// @ts-expect-error A method that starts with "_" is not an action.
route.get('/', PageController, '_hidden');
// @ts-expect-error The controller lacks three actions.
route.resource('/', PageController);
// @ts-expect-error The controller lacks "edit".
route.resource('/', PageController, { only: ['index', 'edit'] });
// @ts-expect-error The controller is not restful.
route.rest('/', PageController);
