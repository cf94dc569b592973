package dev.berth

import dev.berth.internal.dns.HostsSpec
import dev.berth.internal.http2.BadServerSpec
import dev.berth.internal.http2.ConnectionSpec
import dev.berth.internal.http2.FallbackSpec
import dev.berth.internal.http2.RenegotiationSpec
import dev.berth.internal.http2.StreamSpec
import dev.berth.internal.platform.AndroidSpec
import dev.berth.internal.tls.ClientCertificateSpec
import dev.berth.internal.tls.TlsClient
import dev.berth.internal.tls.TlsSpec
import dev.berth.internal.tls.newSslContext
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.TestAbortedException
import io.kotest.matchers.shouldBe
import org.conscrypt.Conscrypt
import java.security.Provider
import java.security.Security

/** Conscrypt's TLS and trust alone, so that the test servers keep the JDK's ciphers. */
private fun conscryptTls(): Provider = Conscrypt.newProviderBuilder().provideTrustManager(true).build().apply {
    keys.toList().filterNot { "SSLContext." in "$it" || "TrustManagerFactory." in "$it" }.forEach { remove(it) }
}

/** Makes Conscrypt the platform's TLS for this spec, as it is on Android. */
private fun FunSpec.onConscrypt() {
    beforeSpec { if (Conscrypt.isAvailable()) Security.insertProviderAt(conscryptTls(), 1) }
    beforeTest { if (!Conscrypt.isAvailable()) throw TestAbortedException("Conscrypt has no library for this system") }
    afterSpec { Security.removeProvider("Conscrypt") }
    test("the engine is Conscrypt's") {
        Conscrypt.isConscrypt(newSslContext(TlsClient.DEFAULT.toSettings()).createSSLEngine()) shouldBe true
    }
}

class ConscryptTlsSpec : TlsSpec() {
    init {
        onConscrypt()
    }
}

class ConscryptClientCertificateSpec : ClientCertificateSpec() {
    init {
        onConscrypt()
    }
}

class ConscryptHostsSpec : HostsSpec() {
    init {
        onConscrypt()
    }
}

class ConscryptAndroidSpec : AndroidSpec() {
    init {
        onConscrypt()
    }
}

class ConscryptEveryProtocolSpec : EveryProtocolSpec() {
    init {
        onConscrypt()
    }
}

class ConscryptConnectionSpec : ConnectionSpec() {
    init {
        onConscrypt()
    }
}

class ConscryptStreamSpec : StreamSpec() {
    init {
        onConscrypt()
    }
}

class ConscryptBadServerSpec : BadServerSpec() {
    init {
        onConscrypt()
    }
}

class ConscryptFallbackSpec : FallbackSpec() {
    init {
        onConscrypt()
    }
}

class ConscryptRenegotiationSpec : RenegotiationSpec() {
    init {
        onConscrypt()
    }
}
