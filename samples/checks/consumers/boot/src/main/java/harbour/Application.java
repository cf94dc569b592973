package harbour;

import dev.berth.futures.FutureClient;
import dev.berth.jdk.BerthHttpClient;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.List;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.web.client.RestClient;

/** A Spring Boot application that has one client. */
@SpringBootApplication
public class Application {
    /** Spring closes the client with the context, as it does any bean that is AutoCloseable. */
    @Bean
    FutureClient client(@Value("${upstream.certificate}") String certificate) {
        return FutureClient.builder()
                .dns(host -> List.of(InetAddress.getByName("127.0.0.1")))
                .proxy(url -> null)
                .tls(tls -> tls.trust(Path.of(certificate)))
                .build();
    }

    /** Only Berth finds the upstream's host and trusts its certificate, so a call on any other client fails. */
    @Bean
    RestClient restClient(RestClient.Builder builder, FutureClient client) {
        return builder.requestFactory(new JdkClientHttpRequestFactory(BerthHttpClient.of(client))).build();
    }
}
