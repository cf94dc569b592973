package dev.berth.recipes.login;

import dev.berth.cookie.Cookie;
import dev.berth.cookie.MemoryCookieJar;

final class JavaCookies {
    private JavaCookies() {}

    static MemoryCookieJar germanJar(String host) {
        var jar = new MemoryCookieJar();
        jar.add(new Cookie.Builder("language", "de", host).build());
        return jar;
    }
}
