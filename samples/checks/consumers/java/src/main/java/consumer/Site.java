package consumer;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The ways to reach the server, read from the folder in which it left them. */
final class Site {
    final String http;
    final String https;
    final Path certificate;
    final Path socket;

    Site(Path folder) throws IOException {
        http = "http://www.berth.test:" + Files.readString(folder.resolve("http-port"));
        https = "https://www.berth.test:" + Files.readString(folder.resolve("https-port"));
        certificate = folder.resolve("certificate.pem");
        socket = folder.resolve("socket");
    }
}
