package dev.ringroad.managed.outcome;

/** A setting of the plan topic under which plans could be lost or misread. */
public record WrongSetting(String name, String value, String needed) {}
