package consumer;

import static consumer.Expectations.expectFailure;

import dev.berth.cookie.MemoryCookieJar;
import dev.berth.futures.FutureClient;
import dev.berth.message.HttpException;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.List;

/** Uses every feature of Berth as a Java program would. It prints nothing unless a check fails. */
public final class Main {
    private Main() {}

    /** Takes the server's folder and the codings that Berth should offer. Writes files in the working directory. */
    public static void main(String[] args) throws IOException {
        Site site = new Site(Path.of(args[0]));
        FutureClient client = newClient(site);
        try (client) {
            Transports.check(client, site);
            Policies.check(client, site);
            Policies.checkCodings(client, site, List.of(args).subList(1, args.length));
            Uploads.check(client, site);
            Streams.check(client, site);
            StoredFiles.check(client, site);
            Endings.check(client, site);
        }
        expectFailure(HttpException.Kind.CLOSED, client.get(site.http + "/plain"));
    }

    private static FutureClient newClient(Site site) {
        return FutureClient.builder()
                .dns(host -> List.of(InetAddress.getByName("127.0.0.1")))
                .proxy(url -> null)
                .cookieJar(new MemoryCookieJar())
                .tls(tls -> tls.trust(site.certificate))
                // A call that kept its slot would hold up the next one.
                .slotsPerHost(1)
                .build();
    }
}
