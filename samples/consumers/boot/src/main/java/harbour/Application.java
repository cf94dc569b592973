package harbour;

import dev.berth.futures.FutureClient;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.List;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;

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
}
