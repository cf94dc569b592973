package dev.berth.internal.tls

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.ints.shouldBeInRange

class SslContextsSpec :
    FunSpec({
        test("the sessions kept for resumption are bounded") {
            newSslContext(TlsClient.DEFAULT.toSettings()).clientSessionContext.sessionCacheSize shouldBeInRange 1..1024
        }
    })
