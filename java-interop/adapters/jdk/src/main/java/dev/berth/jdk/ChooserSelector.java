package dev.berth.jdk;

import dev.berth.message.ProxyChooser;
import dev.berth.message.ProxyServer;
import dev.berth.message.Url;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.SocketAddress;
import java.net.URI;
import java.util.List;

/** Berth's choice of proxy in the JDK's terms, which cannot say that a proxy speaks TLS. */
final class ChooserSelector extends ProxySelector {
    private final ProxyChooser chooser;

    ChooserSelector(ProxyChooser chooser) {
        this.chooser = chooser;
    }

    @Override
    public List<Proxy> select(URI uri) {
        ProxyServer chosen = chooser.proxyFor(new Url(uri.toASCIIString()));
        if (chosen == null) {
            return List.of(Proxy.NO_PROXY);
        }
        String text = chosen.toString();
        Url address = new Url("http" + text.substring(text.indexOf(':')));
        Proxy.Type type = text.startsWith("socks") ? Proxy.Type.SOCKS : Proxy.Type.HTTP;
        return List.of(new Proxy(type, InetSocketAddress.createUnresolved(address.getHost(), address.getPort())));
    }

    @Override
    public void connectFailed(URI uri, SocketAddress address, IOException failure) {
        // A chooser has no other proxy to fall back on.
    }
}
