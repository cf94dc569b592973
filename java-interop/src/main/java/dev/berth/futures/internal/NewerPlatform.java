package dev.berth.futures.internal;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Marks a class that uses what Android API 24 lacks. Only other such classes may refer to it. */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.CLASS)
public @interface NewerPlatform {}
