package server;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.jetty.util.ssl.SslContextFactory;

/** A self-signed certificate, made afresh so that no key is committed and none expires. */
final class Certificate {
    private static final String PASSWORD = "unguarded";

    private Certificate() {}

    /** Leaves certificate.pem in the folder for clients to trust, and gives the server's side. */
    static SslContextFactory.Server createIn(Path folder) throws IOException, InterruptedException {
        Path store = folder.resolve("key.p12");
        keytool(store, "-genkeypair", "-keyalg", "EC", "-dname", "CN=Berth", "-ext", "san=dns:www.berth.test");
        keytool(store, "-exportcert", "-rfc", "-file", folder.resolve("certificate.pem").toString());

        var tls = new SslContextFactory.Server();
        tls.setKeyStorePath(store.toString());
        tls.setKeyStorePassword(PASSWORD);
        return tls;
    }

    private static void keytool(Path store, String... arguments) throws IOException, InterruptedException {
        String keytool = Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
        var command = new ArrayList<>(List.of(keytool, "-keystore", store.toString(), "-storepass", PASSWORD));
        command.addAll(List.of(arguments));
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        String output = new String(process.getInputStream().readAllBytes());
        if (process.waitFor() != 0) {
            throw new IOException("keytool failed: " + output);
        }
    }
}
