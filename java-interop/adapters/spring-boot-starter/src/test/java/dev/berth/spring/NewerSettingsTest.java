package dev.berth.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.springframework.boot.http.client.ClientHttpRequestFactoryBuilder;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClient;

/** The settings that came with Boot 4.1, whose types these tests are not compiled against. */
@EnabledIfSystemProperty(named = "boot.major", matches = "4")
class NewerSettingsTest extends Fixture {
    @Test
    void cookieHandlingApplies() {
        RestClient client = rest(start(boot("cookie-handling=enable")));

        get(client, jetty.url("/cookie"));

        assertThat(client.get().uri(jetty.url("/echo")).retrieve().toBodilessEntity()
                .getHeaders().getFirst("Echo-Header-Cookie")).isEqualTo("id=7");
    }

    @Test
    void anAddressFilterApplies() throws ReflectiveOperationException {
        Class<?> filter = Class.forName("org.springframework.boot.http.client.InetAddressFilter");
        Class<?> settings = Class.forName("org.springframework.boot.http.client.HttpClientSettings");
        Object filtering = settings.getMethod("withInetAddressFilter", filter).invoke(
                settings.getMethod("defaults").invoke(null), filter.getMethod("externalAddresses").invoke(null));
        var factory = (ClientHttpRequestFactory) ClientHttpRequestFactoryBuilder.class.getMethod("build", settings)
                .invoke(start().getBean(ClientHttpRequestFactoryBuilder.class), filtering);

        assertThatThrownBy(() -> get(RestClient.builder().requestFactory(factory).build(), jetty.url("/")))
                .isInstanceOf(ResourceAccessException.class).hasMessageContaining("addressFilter");
    }
}
