package dev.berth.okhttp;

import java.util.Collections;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.X509TrustManager;
import okhttp3.ConnectionSpec;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;

/** The settings that an interceptor may change for one call. This class needs a late OkHttp 5. */
final class ChainSettings {
    private ChainSettings() {}

    /** Leaves out the cache and the cookie jar, which OkHttp's own steps take from {@code chain}. */
    static OkHttpClient applyTo(OkHttpClient client, Interceptor.Chain chain) {
        SSLSocketFactory tls = chain.getSslSocketFactoryOrNull();
        X509TrustManager trust = chain.getX509TrustManagerOrNull();
        boolean hasSameTrust = trust == client.x509TrustManager() && (tls == null || tls == client.sslSocketFactory());
        if (hasSameTrust && hasSameRest(client, chain)) {
            return client;
        }
        OkHttpClient.Builder builder = client.newBuilder()
                .dns(chain.getDns())
                .socketFactory(chain.getSocketFactory())
                .retryOnConnectionFailure(chain.getRetryOnConnectionFailure())
                .authenticator(chain.getAuthenticator())
                .proxy(chain.getProxy())
                .proxySelector(chain.getProxySelector())
                .proxyAuthenticator(chain.getProxyAuthenticator())
                .hostnameVerifier(chain.getHostnameVerifier())
                .certificatePinner(chain.getCertificatePinner())
                .connectionPool(chain.getConnectionPool());
        if (tls == null || trust == null) {
            boolean allowsCleartext = client.connectionSpecs().contains(ConnectionSpec.CLEARTEXT);
            builder.connectionSpecs(
                    allowsCleartext ? Collections.singletonList(ConnectionSpec.CLEARTEXT) : Collections.emptyList());
        } else if (!hasSameTrust) {
            builder.sslSocketFactory(tls, trust);
        }
        return builder.build();
    }

    private static boolean hasSameRest(OkHttpClient client, Interceptor.Chain chain) {
        return chain.getDns() == client.dns()
                && chain.getSocketFactory() == client.socketFactory()
                && chain.getRetryOnConnectionFailure() == client.retryOnConnectionFailure()
                && chain.getAuthenticator() == client.authenticator()
                && chain.getProxy() == client.proxy()
                && chain.getProxySelector() == client.proxySelector()
                && chain.getProxyAuthenticator() == client.proxyAuthenticator()
                && chain.getHostnameVerifier() == client.hostnameVerifier()
                && chain.getCertificatePinner() == client.certificatePinner()
                && chain.getConnectionPool() == client.connectionPool();
    }
}
