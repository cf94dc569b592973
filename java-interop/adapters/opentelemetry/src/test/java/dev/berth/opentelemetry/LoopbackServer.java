package dev.berth.opentelemetry;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.testing.Identity;
import dev.berth.testing.Loopback;
import dev.berth.testing.TestCa;
import io.opentelemetry.instrumentation.testing.junit.InstrumentationExtension;
import io.opentelemetry.testing.internal.armeria.server.Server;
import io.opentelemetry.testing.internal.armeria.server.ServerBuilder;
import java.io.OutputStream;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;

/** The suite's server would listen on every interface, and has no setting for that. This starts it on loopback. */
final class LoopbackServer {
    private static final String KEY_STORE = "javax.net.ssl.trustStore";

    private LoopbackServer() {}

    /** The extension keeps a server that is already running, and stops it at the end. */
    static void startFor(InstrumentationExtension extension) throws Exception {
        Object testServer = field(extension, "server");
        ServerBuilder builder = Server.builder().defaultHostname("localhost");
        configure(testServer, builder);
        ((List<?>) field(builder, "ports")).clear();
        Server server = builder.http(new InetSocketAddress(Loopback.IPV4_LOOPBACK, 0))
                .https(new InetSocketAddress(Loopback.IPV4_LOOPBACK, 0))
                .build();
        assertThat(server.config().ports()).allMatch(port -> port.localAddress().getAddress().isLoopbackAddress());
        server.start().join();
        AtomicReference.class.getMethod("set", Object.class)
                .invoke(field(field(testServer, "delegate"), "server"), server);
    }

    /** The suite reads its server's key from the file that the trust store property names. */
    private static void configure(Object testServer, ServerBuilder builder) throws Exception {
        Path file = Files.createTempFile("berth-", ".p12");
        try {
            writeKeyStore(file);
            System.setProperty(KEY_STORE, file.toString());
            Method configure = testServer.getClass().getDeclaredMethod("configure", ServerBuilder.class);
            configure.setAccessible(true);
            configure.invoke(testServer, builder);
        } finally {
            System.clearProperty(KEY_STORE);
            Files.delete(file);
        }
    }

    private static void writeKeyStore(Path file) throws Exception {
        char[] password = "testing".toCharArray();
        Identity identity = TestCa.DEFAULT.issue("localhost");
        KeyStore keys = KeyStore.getInstance("PKCS12");
        keys.load(null, null);
        keys.setKeyEntry("server", identity.getKey(), password, new Certificate[] {identity.getCertificate()});
        try (OutputStream output = Files.newOutputStream(file)) {
            keys.store(output, password);
        }
    }

    private static Object field(Object owner, String name) throws ReflectiveOperationException {
        for (Class<?> type = owner.getClass(); type != null; type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                if (field.getName().equals(name)) {
                    field.setAccessible(true);
                    return field.get(owner);
                }
            }
        }
        throw new NoSuchFieldException(name);
    }
}
