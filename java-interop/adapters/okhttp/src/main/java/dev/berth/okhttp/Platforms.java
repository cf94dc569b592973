package dev.berth.okhttp;

import okhttp3.Dns;
import okhttp3.internal.dns.LookupDnsCall;

/** What Android changes for a moved client. */
final class Platforms {
    private static final int ANDROID_8 = 26;

    private Platforms() {}

    static boolean isBeforeAndroid8() {
        try {
            return isAndroid()
                    && Class.forName("android.os.Build$VERSION").getField("SDK_INT").getInt(null) < ANDROID_8;
        } catch (ReflectiveOperationException notAndroid) {
            return false;
        }
    }

    static void requireFutures() {
        try {
            Class.forName("java.util.concurrent.CompletableFuture");
        } catch (ClassNotFoundException absent) {
            throw new IllegalArgumentException("A client cannot be moved before Android 7 (API 24), for want of "
                    + "CompletableFuture. Check Build.VERSION.SDK_INT, and keep the existing client there", absent);
        }
    }

    /**
     * OkHttp encrypts a server's name only on Android, with keys from a Dns that gives more than addresses. That is
     * refused on every version, so that an app does not first fail on a phone newer than its developer's.
     */
    static void requireNoEncryptedHello(Dns dns) {
        if (isAndroid() && dns != Dns.SYSTEM && Internals.DNS_HAS_RECORDS && Records.mayComeFrom(dns)) {
            throw new IllegalArgumentException("Encrypted Client Hello, which " + dns.getClass() + " switches on, "
                    + "cannot be carried over. To do without it, set dns(yourDns::lookup)");
        }
    }

    private static boolean isAndroid() {
        return "Dalvik".equals(System.getProperty("java.vm.name"));
    }

    /** A class of its own, since it needs a late OkHttp 5. */
    private static final class Records {
        /** A call that is never enqueued asks nobody. */
        static boolean mayComeFrom(Dns dns) {
            return !(dns.newCall(new Dns.Request("berth.invalid")) instanceof LookupDnsCall);
        }
    }
}
