package dev.berth.spring;

import dev.berth.HttpClient;
import dev.berth.futures.FutureClient;
import dev.berth.micrometer.BerthDecisionMetrics;
import dev.berth.micrometer.BerthPoolMetrics;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.http.client.ClientHttpRequestFactoryBuilder;
import org.springframework.boot.http.client.reactive.ClientHttpConnectorBuilder;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.http.client.reactive.ClientHttpConnector;
import reactor.core.publisher.Mono;

/** Makes one Berth client, and puts the clients that Boot builds on it. Each bean gives way to one of your own. */
@AutoConfiguration(beforeName = {
    "org.springframework.boot.autoconfigure.http.client.HttpClientAutoConfiguration",
    "org.springframework.boot.autoconfigure.http.client.reactive.ClientHttpConnectorAutoConfiguration",
    "org.springframework.boot.http.client.autoconfigure.imperative.ImperativeHttpClientAutoConfiguration",
    "org.springframework.boot.http.client.autoconfigure.reactive.ReactiveHttpClientAutoConfiguration",
})
@EnableConfigurationProperties(BerthProperties.class)
public final class BerthAutoConfiguration {
    /** No value of Boot's properties that choose a client, so a condition on it holds only while they are unset. */
    private static final String UNSET = "berth";

    BerthAutoConfiguration() {}

    /** Lazy, since nothing may need it beside a {@code FutureClient} of the user's. */
    @Bean
    @Lazy
    @ConditionalOnMissingBean
    HttpClient berthHttpClient(BerthProperties properties, ObjectProvider<BerthCustomizer> customizers) {
        return properties.newClient(settings -> customizers.orderedStream().forEach(each -> each.customize(settings)));
    }

    @Bean
    @ConditionalOnMissingBean
    FutureClient berthFutureClient(HttpClient client) {
        return FutureClient.of(client);
    }

    @Bean
    static GracefulShutdown berthGracefulShutdown(ConfigurableListableBeanFactory beans, Environment environment) {
        return new GracefulShutdown(beans, environment);
    }

    @Bean
    BundleClients berthBundleClients(FutureClient client, ObjectProvider<SslBundles> bundles) {
        return new BundleClients(client, bundles.getIfAvailable());
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({ClientHttpRequestFactory.class, ClientHttpRequestFactoryBuilder.class})
    @ConditionalOnProperty(
            name = {"spring.http.client.factory", "spring.http.clients.imperative.factory"},
            havingValue = UNSET,
            matchIfMissing = true)
    static class Blocking {
        @Bean
        @ConditionalOnMissingBean
        ClientHttpRequestFactoryBuilder<?> berthRequestFactoryBuilder(BundleClients clients) {
            return BootSettings.builder(
                    ClientHttpRequestFactoryBuilder.class, clients, BerthClientHttpRequestFactory::new);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({ClientHttpConnector.class, ClientHttpConnectorBuilder.class, Mono.class})
    @ConditionalOnProperty(
            name = {"spring.http.reactiveclient.connector", "spring.http.clients.reactive.connector"},
            havingValue = UNSET,
            matchIfMissing = true)
    static class Reactive {
        @Bean
        @ConditionalOnMissingBean
        ClientHttpConnectorBuilder<?> berthConnectorBuilder(BundleClients clients) {
            return BootSettings.builder(ClientHttpConnectorBuilder.class, clients, BerthClientHttpConnector::new);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(MeterRegistry.class)
    static class Metrics {
        @Bean
        @ConditionalOnMissingBean
        BerthPoolMetrics berthPoolMetrics(FutureClient client) {
            return new BerthPoolMetrics(client, "default");
        }

        @Bean
        @ConditionalOnMissingBean
        BerthDecisionMetrics berthDecisionMetrics() {
            return new BerthDecisionMetrics("default");
        }

        /** A listener has a cost for each call, so there is none unless there will be something to count. */
        @Bean
        @Order(Ordered.HIGHEST_PRECEDENCE)
        BerthCustomizer berthDecisionCounting(BerthProperties properties, BerthDecisionMetrics metrics) {
            return settings -> {
                if (properties.enablesResilience()) {
                    settings.getListeners().add(metrics);
                }
            };
        }

        /** Spring observes the calls of its own clients, so Berth observes only those made on the beans. */
        @Bean
        @Order(Ordered.HIGHEST_PRECEDENCE)
        BerthCustomizer berthObservations(ObjectProvider<ObservationRegistry> registries) {
            return settings -> registries.ifUnique(registry ->
                    Observations.observeExcept(settings, registry, Calls::isFromSpring));
        }
    }
}
