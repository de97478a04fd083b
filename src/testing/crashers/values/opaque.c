/* Three units: the program only declares what -DUNIT, which is linked with it, and -DLIBRARY define. */
struct account;
struct session;
struct account *open_account(void);
struct session *open_session(void);

#if defined UNIT
struct account { long balance; short branch; };
int accounts_opened;
struct account *open_account(void) {
  static struct account only = {-250, 12};
  return accounts_opened++, &only;
}
#elif defined LIBRARY
struct session { double age; struct session *next; unsigned flags : 3; };
int sessions_opened = 40;
struct session *open_session(void) {
  static struct session only = {1.5, &only, 5};
  return sessions_opened++, &only;
}
#else
extern int accounts_opened, sessions_opened;
int *volatile nowhere;

int main(void) {
  struct account *account = open_account();
  struct session *session = open_session();
  return *nowhere = accounts_opened + sessions_opened;
}
#endif
