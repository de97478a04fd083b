// The callee makes no string, so clang only declares the type there. The caller is built without debug information.
#include <optional>
#include <string>
#include <string_view>
using namespace std;

int receive(const string &brief, const wstring &lengthy, string_view part, optional<int> number, const string *several)
#ifdef CALLER
    ;
int main() {
  string several[] = {"first", "second"};
  return receive("brief", L"too long to lie within the string", "in registers", 7, several);
}
#else
{
  *(volatile int *)nullptr = 0;
  asm volatile("" : : "r"(&brief), "r"(&lengthy), "r"(part.data()), "r"(part.size()), "r"(several));
  return number.value_or(0);
}
#endif
