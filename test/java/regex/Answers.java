import java.io.*;
import java.net.*;
import java.util.*;

/** Reads lines of pattern, text and replacement, URL-encoded and parted by spaces, and writes the JDK's answers. */
public class Answers {
  public static void main(String[] arguments) throws IOException {
    var input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; ) {
      String[] parts = line.split(" ", -1);
      String pattern = URLDecoder.decode(parts[0], "UTF-8"), text = URLDecoder.decode(parts[1], "UTF-8");
      String answer;
      try {
        String replaced = text.replaceAll(pattern, URLDecoder.decode(parts[2], "UTF-8"));
        answer = text.matches(pattern) + " " + replaced + " " + String.join("¦", text.split(pattern));
      } catch (RuntimeException error) {
        answer = "error";
      }
      System.out.println(URLEncoder.encode(answer, "UTF-8").replace("+", "%20"));
    }
  }
}
