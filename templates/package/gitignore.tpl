node_modules/
/.belfry/
/data/
/dist/
/*.tgz
