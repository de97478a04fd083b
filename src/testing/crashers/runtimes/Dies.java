public class Dies {
  public static void main(String[] args) throws Exception {
    if (args[0].equals("leaks")) for (var kept = new java.util.ArrayList<long[]>();;) kept.add(new long[1000]);
    if (args[0].equals("throws")) throw new IllegalStateException("the ledger is closed");
    System.load(new java.io.File("libdies.so").getAbsolutePath());
    if (args[0].equals("faults")) faults();
    if (args[0].equals("fatal")) fatal();
    aborts();
  }
  static native int faults();
  static native void fatal();
  static native void aborts();
}
