node_modules/
/.belfry/
/build/
/.build-*/
/coverage/
/data/

# Settings and secrets of one machine
/config/autoload/local.*
/config/autoload/*.local.*
!/config/autoload/*.dist
.env

# The Belfry that this application depends on belongs in the repository
!/vendor/
!/vendor/*.tgz
