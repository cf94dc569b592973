package consumer;

import dev.berth.futures.FutureClient;
import java.io.IOException;

/** The least that an app would do with Berth, to measure what is left after shrinking. */
public final class BerthGet {
    private BerthGet() {}

    /** Prints the page at the given URL. */
    public static void main(String[] args) throws IOException {
        try (FutureClient client = FutureClient.builder().build()) {
            System.out.println(client.get(args[0]).join().text());
        }
    }
}
