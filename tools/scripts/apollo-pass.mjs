// Runs before each suite of the second pass. Apollo executes alike on any database, so SQLite does.
Object.assign(process.env, {
  TEST_FAST_PATH: 'off',
  TEST_POSTGRES_URL: '',
  TEST_MYSQL_URL: '',
  TEST_REDIS_URL: '',
});
