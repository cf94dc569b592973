package dev.berth.spring;

import dev.berth.cookie.MemoryCookieJar;
import dev.berth.futures.ClientSettingsBuilder;
import dev.berth.futures.FutureClient;
import dev.berth.transport.AddressFilter;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.lang.reflect.RecordComponent;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.util.ReflectionUtils;

/**
 * What Boot asks of one request factory or connector. Boot 3.5 and 4 pass it as different records, which agree on the
 * names of their components, so one jar serves both by reading those.
 */
final class BootSettings {
    private static final Duration NO_LIMIT = Duration.ofSeconds(Long.MAX_VALUE);

    private final BundleClients clients;
    private final List<Consumer<ClientSettingsBuilder<?>>> changes = new ArrayList<>();
    private @Nullable SslBundle bundle;

    private BootSettings(BundleClients clients) {
        this.clients = clients;
    }

    /** Implements Boot's builder interface {@code type}, whose one abstract method takes the record or null. */
    static <B> B builder(Class<B> type, BundleClients clients, Function<Supplier<FutureClient>, Object> product) {
        InvocationHandler handler = (proxy, method, arguments) -> {
            if (method.isDefault()) {
                return InvocationHandler.invokeDefault(proxy, method, arguments);
            }
            return switch (method.getName()) {
                case "equals" -> proxy == arguments[0];
                case "hashCode" -> System.identityHashCode(proxy);
                case "toString" -> "Berth's " + type.getSimpleName();
                default -> product.apply(new BootSettings(clients).clientFor(arguments[0]));
            };
        };
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
    }

    private Supplier<FutureClient> clientFor(@Nullable Object settings) {
        if (settings != null) {
            for (RecordComponent component : settings.getClass().getRecordComponents()) {
                Object value = ReflectionUtils.invokeMethod(component.getAccessor(), settings);
                if (value != null) {
                    read(component, value);
                }
            }
        }
        return clients.derive(bundle, builder -> changes.forEach(change -> change.accept(builder)));
    }

    private void read(RecordComponent component, Object value) {
        switch (component.getName()) {
            case "sslBundle" -> bundle = (SslBundle) value;
            case "connectTimeout" -> changes.add(to -> to.connectTimeout(limitOf(value)));
            case "readTimeout" -> changes.add(to -> to.readTimeout(limitOf(value)));
            case "redirects" -> {
                // Boot 3.5 passes this one when nothing is set, so it leaves the choice to the client.
                if (!is(value, "FOLLOW_WHEN_POSSIBLE")) {
                    changes.add(to -> to.followRedirects(is(value, "FOLLOW")));
                }
            }
            case "cookieHandling" -> {
                MemoryCookieJar jar = is(value, "DISABLE") ? null : new MemoryCookieJar();
                changes.add(to -> to.cookieJar(jar));
            }
            case "inetAddressFilter" -> {
                AddressFilter filter = filterOf(component.getType(), value);
                changes.add(to -> to.addressFilter(filter));
            }
            default -> throw new IllegalStateException(
                    "This version of Berth cannot apply Boot's HTTP client setting " + component.getName());
        }
    }

    private static boolean is(Object constant, String name) {
        return ((Enum<?>) constant).name().equals(name);
    }

    /** To most of Spring's clients, zero means no limit. */
    private static Duration limitOf(Object timeout) {
        return timeout.equals(Duration.ZERO) ? NO_LIMIT : (Duration) timeout;
    }

    private static AddressFilter filterOf(Class<?> type, Object filter) {
        Method matches = Objects.requireNonNull(ReflectionUtils.findMethod(type, "matches", InetAddress.class));
        return address -> Boolean.TRUE.equals(ReflectionUtils.invokeMethod(matches, filter, address));
    }
}
