import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Guesses each byte from the two before it. A flag byte says which of the next eight guesses were
 * right, and the bytes that were missed follow it. FILE becomes FILE.guess, and -d turns it back.
 */
public class Guess {
  private final byte[] guesses = new byte[1 << 16];
  private int context = 0;

  private void learn(byte actual) {
    guesses[context] = actual;
    context = (context << 8 | actual & 255) & 65535;
  }

  private byte[] encode(byte[] data) {
    var out = new ByteArrayOutputStream();
    for (int start = 0; start < data.length; start += 8) {
      var missed = new ByteArrayOutputStream();
      int flags = 0;
      for (int i = 0; i < 8 && start + i < data.length; i++) {
        if (guesses[context] == data[start + i]) flags |= 1 << i;
        else missed.write(data[start + i]);
        learn(data[start + i]);
      }
      out.write(flags);
      out.writeBytes(missed.toByteArray());
    }
    return out.toByteArray();
  }

  private byte[] decode(byte[] archive) {
    var out = new ByteArrayOutputStream();
    for (int at = 0; at < archive.length; ) {
      int flags = archive[at++];
      for (int i = 0; i < 8; i++) {
        boolean right = (flags >> i & 1) == 1;
        if (!right && at == archive.length) break;
        byte actual = right ? guesses[context] : archive[at++];
        out.write(actual);
        learn(actual);
      }
    }
    return out.toByteArray();
  }

  public static void main(String[] args) throws IOException {
    boolean decoding = args.length == 2 && args[0].equals("-d") && args[1].endsWith(".guess");
    if (!decoding && (args.length != 1 || args[0].startsWith("-"))) {
      System.err.println("usage: Guess FILE, or Guess -d FILE.guess");
      System.exit(2);
    }
    String from = args[args.length - 1];
    String to = decoding ? from.substring(0, from.lastIndexOf('.')) : from + ".guess";
    byte[] input = Files.readAllBytes(Path.of(from));
    Files.write(Path.of(to), decoding ? new Guess().decode(input) : new Guess().encode(input));
    System.out.println("Wrote " + to);
  }
}
