package harbour;

import dev.berth.futures.FutureClient;
import dev.berth.message.HttpException;
import java.nio.file.Files;
import java.nio.file.Path;
import kotlin.KotlinVersion;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.context.ApplicationContext;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.client.support.RestClientAdapter;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.service.annotation.PostExchange;
import org.springframework.web.service.invoker.HttpServiceProxyFactory;

/** Starts the application, calls a server with each of its clients and stops it. It prints nothing unless one fails. */
public final class Main {
    private static final String AGENT = "/header?User-Agent";

    private Main() {}

    interface Upstream {
        @GetExchange(AGENT)
        String agent();

        @PostExchange("/echo")
        Greeting echo(@RequestBody Greeting greeting);
    }

    record Greeting(String text) {}

    /** Takes the server's folder. */
    public static void main(String[] args) throws Exception {
        Path hosts = Files.writeString(Path.of("hosts"), "127.0.0.1 localhost www.berth.test\n");
        System.setProperty("jdk.net.hosts.file", hosts.toString());
        // Boot's choice wins, even where it is older than the version that Berth asks for.
        expect(SpringBootVersion.getVersion().startsWith("3.") ? "1.9.25" : "2.2.21", KotlinVersion.CURRENT.toString());

        Path site = Path.of(args[0]);
        String origin = "https://www.berth.test:" + Files.readString(site.resolve("https-port"));
        FutureClient client;
        try (var context = SpringApplication.run(Application.class,
                "--spring.ssl.bundle.pem.upstream.truststore.certificate=" + site.resolve("certificate.pem"))) {
            client = context.getBean(FutureClient.class);
            callWithEachClient(context, origin);
        }

        Throwable thrown = client.get(origin).handle((response, failure) -> failure).join();
        expect(HttpException.Kind.CLOSED, thrown instanceof HttpException failure ? failure.getKind() : thrown);
    }

    private static void callWithEachClient(ApplicationContext context, String origin) throws Exception {
        RestClient rest = context.getBean(RestClient.Builder.class).baseUrl(origin).build();
        WebClient web = context.getBean(WebClient.Builder.class).baseUrl(origin).build();
        Upstream upstream = HttpServiceProxyFactory.builderFor(RestClientAdapter.create(rest)).build()
                .createClient(Upstream.class);
        // Boot 4 has this builder in another package.
        Object templates = context.getBean("restTemplateBuilder");
        RestTemplate template = (RestTemplate) templates.getClass().getMethod("build").invoke(templates);

        expectBerth(rest.get().uri(AGENT).retrieve().body(String.class));
        expectBerth(template.getForObject(origin + AGENT, String.class));
        expectBerth(web.get().uri(AGENT).retrieve().bodyToMono(String.class).block());
        expectBerth(upstream.agent());
        expect(new Greeting("hello"), upstream.echo(new Greeting("hello")));
    }

    /** Takes the {@code User-Agent} that the server saw. */
    private static void expectBerth(String agent) {
        expect("Berth", agent.split("/")[0]);
    }

    private static void expect(Object expected, Object actual) {
        if (!expected.equals(actual)) {
            throw new AssertionError("Expected " + expected + ", but got " + actual);
        }
    }
}
