package dev.berth.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.testing.JettyRoutes;
import dev.berth.testing.JettyServer;
import dev.berth.testing.ServerTls;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Timeout;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.WebClient;

/** A server with the usual routes and some that keep a caller waiting, and applications that end with the test. */
@Timeout(60)
abstract class Fixture {
    static JettyServer jetty;

    /** Gets a permit for each request to {@code /held}, which is answered when {@link #release} has one. */
    static Semaphore arrived;
    static Semaphore release;

    private final List<ConfigurableApplicationContext> contexts = new ArrayList<>();

    @EnableAutoConfiguration
    static class Application {}

    @BeforeAll
    static void startServer() {
        assertThat(SpringBootVersion.getVersion()).startsWith(System.getProperty("boot.major", "3") + ".");
        arrived = new Semaphore(0);
        release = new Semaphore(0);
        jetty = new JettyServer(ServerTls.HTTP_2, Fixture::handle);
    }

    @AfterAll
    static void stopServer() {
        jetty.close();
    }

    @AfterEach
    void stopApplications() {
        contexts.forEach(ConfigurableApplicationContext::close);
    }

    private static boolean handle(Request request, Response response, Callback callback) throws Exception {
        switch (request.getHttpURI().getPath()) {
            case "/silent" -> request.addFailureListener(callback::failed);
            case "/endless" -> Content.Sink.write(response, false, "first\n", Callback.NOOP);
            case "/slow" -> {
                Thread.sleep(900);
                Content.Sink.write(response, true, "late", callback);
            }
            case "/held" -> {
                arrived.release();
                release.tryAcquire(30, TimeUnit.SECONDS);
                Content.Sink.write(response, true, "released", callback);
            }
            case "/cookie" -> {
                response.getHeaders().add("Set-Cookie", "id=7; Path=/; Max-Age=60; HttpOnly; SameSite=Lax");
                callback.succeeded();
            }
            default -> JettyRoutes.INSTANCE.handle(request, response, callback);
        }
        return true;
    }

    static boolean isBoot3() {
        return SpringBootVersion.getVersion().startsWith("3.");
    }

    /** One of Boot's properties for both kinds of client, as this version spells it. */
    static String[] boot(String property) {
        return isBoot3()
                ? new String[] {"spring.http.client." + property, "spring.http.reactiveclient." + property}
                : new String[] {"spring.http.clients." + property};
    }

    ConfigurableApplicationContext start(String... properties) {
        return start(Application.class, properties);
    }

    ConfigurableApplicationContext start(Class<?> configuration, String... properties) {
        ConfigurableApplicationContext context = new SpringApplicationBuilder(Application.class, configuration)
                .web(WebApplicationType.NONE)
                .registerShutdownHook(false)
                .properties("spring.main.banner-mode=off", "logging.level.root=off", "berth.proxy=direct")
                .properties(properties)
                .run();
        contexts.add(context);
        return context;
    }

    static RestClient rest(ConfigurableApplicationContext context) {
        return context.getBean(RestClient.Builder.class).build();
    }

    static WebClient web(ConfigurableApplicationContext context) {
        return context.getBean(WebClient.Builder.class).build();
    }

    static String get(RestClient client, String url) {
        return client.get().uri(url).retrieve().body(String.class);
    }

    static String get(WebClient client, String url) {
        return client.get().uri(url).retrieve().bodyToMono(String.class).block();
    }

    static void await(BooleanSupplier condition) throws InterruptedException {
        while (!condition.getAsBoolean()) {
            Thread.sleep(10);
        }
    }
}
